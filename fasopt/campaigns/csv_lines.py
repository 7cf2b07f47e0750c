"""The CSV files that campaigns read: suites, and the results of outside solvers."""

import csv
import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path

from fasopt.errors import InputError, InputWarning
from fasopt.exact import non_negative, positive
from fasopt.readers.cells.decoding import read_text


@dataclass(frozen=True)
class CsvLine:
    """One line's cells by header. A column that is absent reads as empty."""

    file: Path
    line: int
    cells: dict[str, str]

    def has(self, column: str) -> bool:
        return column in self.cells

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def required(self, column: str) -> str:
        if not self.text(column):
            raise InputError(f"the column {column} is empty or missing")
        return self.text(column)

    def positive(self, column: str) -> Fraction | None:
        return positive(self.text(column), column) if self.text(column) else None

    def figure(self, column: str) -> Fraction | None:
        return non_negative(self.text(column), column) if self.text(column) else None

    def flag(self, column: str) -> bool:
        word = self.text(column).lower()
        if word not in ("", "no", "false", "0", "yes", "true", "1"):
            raise InputError(f"{column} must be yes or no, not {self.text(column)!r}")
        return word in ("yes", "true", "1")

    def whole(self, column: str) -> int | None:
        if not self.text(column):
            return None
        number = non_negative(self.text(column), column)
        if number.denominator != 1:
            raise InputError(f"{column} must be a whole number, not {self.text(column)}")
        return int(number)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give an InputError this line as its place."""
        try:
            yield
        except InputError as error:
            raise InputError(str(error), file=self.file, place=f"line {self.line}") from None


def headers(file: Path) -> list[str]:
    return next((cells for _, cells in _lines(file)), [])


def check_columns(
    file: Path,
    columns: Sequence[str],
    advice: Mapping[str, str] | None = None,
    *,
    common_words: Sequence[str] = (),
) -> None:
    """Refuse a misspelt column of ours, and name the others that go unused, with any advice.

    The ``common_words`` are columns too, but a name like one of them, such as ``best_stations``,
    is more often the user's own than a slip.
    """
    names, known = headers(file), [*columns, *common_words]
    absent = [column for column in columns if column not in names]
    for name in names:
        meant = get_close_matches(name, absent, 1, cutoff=0.8)
        meant += [column for column in absent if f"{column}_bound" == name]
        if meant and name not in known:
            raise InputError(f"has a column {name!r}; did you mean {meant[0]!r}?", file=file)
        if name in known and names.count(name) > 1:
            raise InputError(f"has the column {name!r} twice", file=file)
    filled = {index for _, cells in _lines(file) for index, cell in enumerate(cells) if cell}
    unused = [
        name or f"number {index + 1}"
        for index, name in enumerate(names)
        if name not in known and index in filled
    ]
    if unused:
        which = "this column is" if len(unused) == 1 else "these columns are"
        words = [f"{file}: {which} not used: {', '.join(unused)}"]
        words += (text for name, text in (advice or {}).items() if name in unused)
        warnings.warn(". ".join(words), InputWarning, 2)


def records(file: Path) -> Iterator[CsvLine]:
    lines = _lines(file)
    _, names = next(lines, (0, []))
    for line, cells in lines:
        if any(cells[len(names) :]):
            cause = f"there are {len(cells)} cells for {len(names)} columns"
            raise InputError(cause, file=file, place=f"line {line}")
        yield CsvLine(file, line, dict(zip_longest(names, cells, fillvalue="")))


def _lines(file: Path) -> Iterator[tuple[int, list[str]]]:
    """The lines that hold something. The first is the header, spelt as our columns are."""
    text = read_text(file)
    first = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=first.count))
    filled = filter(any, ([cell.strip() for cell in cells] for cells in reader))
    try:
        for index, cells in enumerate(filled):
            if index == 0:
                cells = ["_".join(cell.lower().replace("-", " ").split()) for cell in cells]
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(str(error), file=file, place=f"line {reader.line_num}") from None
