"""Task ids, and the ways in which one id gets written."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridCell, Kind
from fasopt.readers.log import quote

_WHOLE = re.compile(r"([0-9]+)(?:\.0*|,00?)")
_WIDE_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")
_CODE = re.compile(r"[^\W\d]{0,9}[ .#_-]?\d[\w./,-]*|[A-Za-z]{1,2}'?")


def canonical(text: str) -> str:
    """3, 3. and 3.0 are one id, but 1.1 and 1.10 are two."""
    text = text if text.isascii() else text.translate(_WIDE_DIGITS)
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text


def written(cell: GridCell) -> str:
    """The id in a cell, as its author sees it."""
    return canonical(cell.text if "," in cell.shown else cell.shown or cell.text)


def loose(text: str) -> str:
    """An id without its case, its spacing and the zeros that spreadsheets drop."""
    key = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return (key.lstrip("0") or "0") if key.isdigit() else key


def is_code(text: str) -> bool:
    """Whether text is like 7, B or OP-020, and not like a description."""
    return len(text) < 40 and bool(_CODE.fullmatch(text))


def require_id(cell: GridCell) -> None:
    cell.require_value()
    if cell.kind in (Kind.CLOCK, Kind.HOURS_MINUTES):
        raise InputError(
            "the cell holds a time where a task is expected. Spreadsheets turn entries such as "
            "1:2 into times: format the column as text and type the entry again"
        )


def unknown_task(text: str) -> InputError:
    month = r"(?i)\d+[-. /]+(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])"
    dated = len(text) < 20 and re.match(rf"{month}|\d+[-./]\d+[-./]\d{{4}}|\d{{4}}-\d\d-\d\d", text)
    hint = ". It looks like a date, which spreadsheets make of entries such as 1-2" if dated else ""
    return InputError(f"unknown task {quote(text)}{hint}")


class Ids:
    """The ids of a problem, for looking up references to them."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.position = {task: index for index, task in enumerate(ids)}
        self._loose: dict[str, str | None] = {}
        for task in self.position:
            key = loose(task)
            self._loose[key] = None if key in self._loose else task

    def find(self, text: str) -> str | None:
        """The task that this text names, if it names exactly one."""
        if text in self.position:
            return text
        if "," not in text or "0" not in self.position:  # or else 3,0 is a list
            text = canonical(text)
        return text if text in self.position else self._loose.get(loose(text))

    def require(self, text: str) -> str:
        if (task := self.find(text)) is None:
            raise unknown_task(text)
        return task

    def between(self, first: str, last: str) -> list[str]:
        """The ids from one to another in counting order; empty if they are the wrong way round."""
        return self._counted[self._rank[first] : self._rank[last] + 1]

    @cached_property
    def dotted(self) -> bool:
        return any("." in task for task in self.position)

    @cached_property
    def _counted(self) -> list[str]:
        """Shorter runs first, so that 9 comes before 10 and Z before AA."""

        def runs(task: str) -> list[tuple[int, str]]:
            parts = (part.lstrip("0") for part in re.findall(r"\d+|\D+", task.casefold()))
            return [(len(part), part) for part in parts]

        return sorted(self.position, key=runs)

    @cached_property
    def _rank(self) -> dict[str, int]:
        return {task: rank for rank, task in enumerate(self._counted)}
