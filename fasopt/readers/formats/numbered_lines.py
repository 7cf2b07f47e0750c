"""The lines of the two benchmark formats."""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import text_cell
from fasopt.readers.log import quote
from fasopt.readers.size_limits import check_task_count


class Line(NamedTuple):
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"


class Section(NamedTuple):
    """A heading of an .alb file, and the lines under it."""

    title: str
    place: str
    lines: list[Line]


def numbered_lines(text: str) -> Iterator[Line]:
    """Lines with content, rid of comments and of the quotes and padding that spreadsheets add."""
    for number, line in enumerate(io.StringIO(text), 1):
        content = text_cell(line.partition("#")[0].replace('"', "")).text.rstrip(",; \t\x1a")
        if content:
            yield Line(number, content)


def read_count(text: str) -> int:
    if not (whole := re.fullmatch(r"([0-9]{1,15})(\.0+)?", text)):
        raise InputError(f"the number of tasks must be a whole number, not {quote(text)}")
    check_task_count(int(whole[1]))
    return int(whole[1])
