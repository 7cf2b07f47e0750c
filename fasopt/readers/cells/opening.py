"""What the user hands over: a path, an open file, a data frame or a graph."""

import io
import os
import zipfile
from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias, runtime_checkable

from fasopt.errors import InputError
from fasopt.files import StrPath
from fasopt.readers.cells.cell_grid import CellGrid
from fasopt.readers.cells.decoding import decode, read_bytes
from fasopt.readers.cells.workbook import Workbook, guarded
from fasopt.readers.log import Log
from fasopt.readers.size_limits import MOST_FILE_BYTES, MOST_ROWS, MOST_UNPACKED_BYTES

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FORMATS = {"content.xml": "ods", "xl/workbook.bin": "xlsb"}
_OTHER_ARCHIVES = {"Index/Document.iwa": "a Numbers file", "word/document.xml": "a Word document"}


@runtime_checkable
class OpenFile(Protocol):
    def read(self, size: int = ..., /) -> str | bytes: ...


@runtime_checkable
class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


@runtime_checkable
class DirectedGraph(Protocol):
    def is_directed(self) -> bool: ...

    def edges(self) -> Iterable[tuple[Any, Any]]: ...


Input: TypeAlias = StrPath | OpenFile | DataFrame


def is_input(value: object) -> bool:
    """The class is asked, since a lazy frame would work out its columns."""
    return isinstance(value, str | os.PathLike | OpenFile) or hasattr(type(value), "columns")


def name_of(source: object) -> str:
    if isinstance(source, str | os.PathLike):
        return str(os.fspath(source))
    if hasattr(type(source), "columns"):
        return "data frame"
    name = getattr(source, "name", None) if isinstance(source, OpenFile) else "precedences"
    return name if isinstance(name, str) else "open file"


def open_input(
    source: Input, encoding: str | None, log: Log, most_rows: int = MOST_ROWS
) -> str | Workbook | CellGrid:
    """Text, a workbook, or the grid of a data frame.

    Each library is imported here: it takes longer to load than a small problem takes to solve.
    """
    if isinstance(source, str | os.PathLike):
        content = read_bytes(source)
    elif not hasattr(type(source), "columns") and isinstance(source, OpenFile):
        content, encoding = _rest_of(source, encoding)
    else:
        from fasopt.readers.cells.frames import frame_grid

        log.layout.format = "data frame"
        return frame_grid(source, most_rows)
    if not content.startswith((_ZIP, _OLE)):
        return decode(content, encoding, log)
    with guarded("xlsx"):
        format = _archive_format(content) if content.startswith(_ZIP) else "xls"
    with guarded(format):
        if format == "xlsx":
            from fasopt.readers.cells.xlsx import xlsx_workbook

            return xlsx_workbook(content)
        from fasopt.readers.cells.calamine import UNSEEN, calamine_workbook

        log.warn(UNSEEN)
        return calamine_workbook(content, format)


def _rest_of(stream: OpenFile, encoding: str | None) -> tuple[bytes, str | None]:
    try:
        content = stream.read(MOST_FILE_BYTES + 1)
    except UnicodeDecodeError as error:
        raise InputError(f'this is not {error.encoding} text. Open it with mode "rb"') from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {error}") from error
    if len(content) > MOST_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MOST_FILE_BYTES // 10**6} MB")
    if isinstance(content, str):
        return content.encode(errors="replace"), "utf-8"
    return content, encoding


def _archive_format(content: bytes) -> str:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        for part, what in _OTHER_ARCHIVES.items():
            if part in names:
                raise InputError(f"this is {what}. Save the table as .xlsx or CSV")
        # zipfile never unpacks more than a part declares.
        size = sum(part.file_size for part in archive.infolist())
        if size > MOST_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to {size / 10**6:,.0f} MB; the limit is "
                f"{MOST_UNPACKED_BYTES // 10**6} MB. Copy the tasks to a workbook of their own"
            )
        for member in archive.infolist():
            with archive.open(member) as stream:
                if member.filename.endswith(".xml") and b"<!DOCTYPE" in stream.read(4096):
                    raise InputError("the workbook declares XML entities, as no spreadsheet does")
    return next((format for part, format in _FORMATS.items() if part in names), "xlsx")
