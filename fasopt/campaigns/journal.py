"""A campaign's folder: rows that are only ever appended whole, by one writer at a time."""

import json
import threading
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from fasopt.campaigns.run_records import Bounds, RunRecord
from fasopt.campaigns.stored import parse, read_bytes, restore
from fasopt.errors import InputError, InputWarning
from fasopt.files import write_atomically

RESULTS = "results.jsonl"
BOUNDS = "bounds.json"
REPRODUCERS = "contradictions"
CERTIFICATES = "certificates"


@dataclass(frozen=True)
class _StoredBounds:
    bounds: dict[str, Bounds]


def read_rows(file: Path) -> dict[str, RunRecord]:
    """The rows by key. Of two with one key, as when files are joined, the later stands."""
    return {row.key: row for row, _ in _entrants(file, read_bytes(file))}


def read_bounds(folder: Path) -> dict[str, Bounds]:
    """The suites' bounds by instance hash. They are kept apart since a suite may be corrected."""
    file = folder / BOUNDS
    return restore(_StoredBounds, parse(read_bytes(file)), file).bounds if file.exists() else {}


class Journal:
    """The rows of a campaign, which live only in memory if it has no folder."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.rows: dict[str, RunRecord] = {}
        self.bounds: dict[str, Bounds] = {}
        self._appending = threading.Lock()
        if folder is not None:
            self.rows = {row.key: row for row in _mend(folder / RESULTS)}
            self.bounds = read_bounds(folder)

    def append(self, row: RunRecord) -> None:
        """Once this returns, killing the process cannot lose the row. Any thread may call it."""
        with self._appending:
            if self.folder is not None:
                if row.certificate is not None:
                    file = self.folder / CERTIFICATES / f"{row.file_name}.json"
                    write_atomically(file, json.dumps(row.certificate) + "\n")
                line = json.dumps(row.stored(), separators=(",", ":"))
                with _writing(self.folder / RESULTS), (self.folder / RESULTS).open("ab") as stream:
                    stream.write(line.encode() + b"\n")
            self.rows[row.key] = row

    def drop(self, keys: Collection[str]) -> None:
        """Remove rows that are about to be replaced."""
        if keys and self.folder is not None:
            file = self.folder / RESULTS
            kept = (line for row, line in _entrants(file, read_bytes(file)) if row.key not in keys)
            write_atomically(file, b"".join(line + b"\n" for line in kept))
        self.rows = {key: row for key, row in self.rows.items() if key not in keys}

    def set_bounds(self, bounds: Mapping[str, Bounds]) -> None:
        """Replace the bounds of these instances."""
        merged = {key: own for key, own in {**self.bounds, **bounds}.items() if own != Bounds()}
        if merged != self.bounds and self.folder is not None:
            claims = {key: vars(own) for key, own in merged.items()}
            fractions = any(isinstance(b, float) for own in claims.values() for b in own.values())
            content = {"format": 2 if fractions else 1, "bounds": claims}
            write_atomically(self.folder / BOUNDS, json.dumps(content) + "\n")
        self.bounds = merged


@contextmanager
def open_journal(folder: Path | None) -> Iterator[Journal]:
    """Hold the folder's lock, which the system frees however this process ends."""
    if folder is None:
        yield Journal(None)
        return
    from filelock import FileLock, Timeout

    if folder.exists() and not folder.is_dir():
        raise InputError("is a file, and a campaign needs a folder", file=folder)
    lock = FileLock(folder / ".lock", blocking=False)
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            cause = "another campaign is writing to this folder; wait for it, or choose another"
            raise InputError(cause, file=folder) from None
    try:
        yield Journal(folder)
    finally:
        lock.release()


def _entrants(file: Path, content: bytes) -> Iterator[tuple[RunRecord, bytes]]:
    """Each row with its line. A kill can tear only the last line, so only that may be passed."""
    lines = content.rstrip(b"\r\n").split(b"\n")
    for number, line in enumerate(lines, 1):
        parsed = parse(line)
        if line.strip() and (parsed is not None or number < len(lines)):
            yield restore(RunRecord, parsed, file, f"line {number}"), line


def _mend(file: Path) -> list[RunRecord]:
    """Read the rows, and leave the file ending in a whole line."""
    content = read_bytes(file) if file.exists() else b""
    rows = [row for row, _ in _entrants(file, content)]
    last = content.rstrip(b"\r\n").rpartition(b"\n")[2]
    with _writing(file), file.open("ab") as stream:
        if last.strip() and parse(last) is None:
            stream.truncate(content.rindex(last))
            warnings.warn(
                f"{file}: the last line was cut short, so its run is repeated", InputWarning, 2
            )
        elif content and not content.endswith(b"\n"):
            stream.write(b"\n")
    return rows


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=path) from error
