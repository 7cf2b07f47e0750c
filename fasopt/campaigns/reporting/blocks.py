"""A report apart from its format. All its text is plain, and each format escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class NumberCell:
    """A number: rounded for reading, and in full for CSV."""

    text: str
    value: float | None
    best: bool = False

    def __str__(self) -> str:
        return self.text


TableRow: TypeAlias = list[str | NumberCell]


@dataclass(frozen=True)
class ReportTable:
    name: str  # of its files
    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str | NumberCell]]
    shown: bool = True  # or only written as a file

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it is set flush right."""
        return [
            any(isinstance(row[column], NumberCell) for row in self.rows)
            for column in range(len(self.headers))
        ]


@dataclass(frozen=True)
class Chart:
    name: str  # of its file
    caption: str
    axes: "Axes"


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Finding:
    tone: Literal["good", "open", "bad"]
    headline: str
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Command:
    text: str


Block: TypeAlias = ReportTable | Chart | Paragraph | Finding | Bullets | Command


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    lead: str
    sections: Sequence[Section]

    @property
    def tables(self) -> list[ReportTable]:
        return [
            b for section in self.sections for b in section.blocks if isinstance(b, ReportTable)
        ]


def whole(number: int | None) -> NumberCell:
    return NumberCell("–" if number is None else f"{number:,}", number)
