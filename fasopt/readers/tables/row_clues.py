"""What a row shows of being a task, or of being something else."""

import re
from collections import Counter
from functools import cached_property

from fasopt.readers.cells.cell_grid import GridCell, GridRow, Kind
from fasopt.readers.tables.columns import Columns
from fasopt.readers.words.headers import senses
from fasopt.readers.words.ids import canonical, is_code, loose, written
from fasopt.readers.words.quantities import looks_like_time
from fasopt.readers.words.task_lists import mentioned_words
from fasopt.readers.words.vocabulary import Role, Word, means_nothing, squash

_SUM_FORMULA = re.compile(r"(?i)=\+?sum\(\$?([a-z]+)\$?\d+:\$?\1\$?\d+\)$|=\+?subtotal\(")


class Clues:
    def __init__(
        self, columns: Columns, rows: list[GridRow], references: list[GridCell], *, mixed: bool
    ) -> None:
        self._mixed = mixed
        self._columns, self._references = columns, references
        self.has_ids = bool(columns[Role.ID])
        self.has_names = bool(columns[Role.NAME])
        ids = [task for row in rows if self.has_number(row) and (task := self.id(row))]
        codes = Counter(_family(task) for task in ids if is_code(task) and not says_total(task))
        self.coded = 2 * codes.total() > len(ids)  # ids are like 7 or OP20, and not descriptions
        self._families = {family for family, n in codes.items() if n > 1 or n == codes.total()}

    def id(self, row: GridRow) -> str:
        return next((written(row[column.index]) for column in self._columns[Role.ID]), "")

    def name(self, row: GridRow) -> str:
        return self._columns.text(Role.NAME, row)

    def label(self, row: GridRow) -> str:
        words = (c.text for c in row.filled if c.kind is Kind.TEXT and not looks_like_time(c))
        return self.id(row) or self.name(row) or next(words, "")

    def has_usual_id(self, row: GridRow) -> bool:
        """Whether the id is a code like the others. "Station 2" is not, among 1, 2 and 3."""
        task = self.id(row)
        if not self.coded or not is_code(task):
            return False
        return _family(task) in self._families or not re.match(r"[^\W\d]{3}|\D+$", task)

    def has_odd_id(self, row: GridRow) -> bool:
        return self.has_ids and (not self.id(row) or (self.coded and not self.has_usual_id(row)))

    def continues(self, row: GridRow, above: GridRow) -> bool:
        """Whether one task is merged over both rows, to make room for its predecessors."""
        merged = any(row[column.index].merged for column in self._columns[Role.ID])
        own_time = any(cell.text and not cell.merged for cell in self._times(row))
        return merged and not own_time and self.id(row) == self.id(above)

    def is_timed(self, row: GridRow) -> bool:
        """Whether there is a time, valid or not. A heading merged across the table is none."""
        if self._mixed and self.has_other_time(row) and self.label(row):
            return True  # a task of a product that is not in the mix
        return any(c.text and (looks_like_time(c) or not c.merged) for c in self._times(row))

    def has_number(self, row: GridRow) -> bool:
        return any(map(looks_like_time, self._times(row)))

    def has_other_time(self, row: GridRow) -> bool:
        return any(looks_like_time(row[column.index]) for column in self._columns.other_times)

    def is_bare_id(self, row: GridRow) -> bool:
        return len(row.filled) == 1 and self.has_usual_id(row) and not self.is_mentioned(row)

    def total_label(self, row: GridRow) -> str:
        """The id, the name or the first cell, whichever says total."""
        return next(filter(says_total, (self.id(row), self.name(row), row.filled[0].text)), "")

    def sums_a_column(self, row: GridRow) -> bool:
        return any(c.kind is Kind.FORMULA and _SUM_FORMULA.match(c.text) for c in self._times(row))

    def lists(self, row: GridRow) -> list[GridCell]:
        """The row's cells of predecessors or successors that say something."""
        heading = row.filled[0].text if len(row.filled) == 1 else None
        cells = (row[column.index] for column in self._columns.lists)
        return [
            c for c in cells if not means_nothing(c.text) and (c.text != heading or not c.merged)
        ]

    def is_mentioned(self, row: GridRow) -> bool:
        return loose(self.id(row)) in self._mentioned

    def is_connected(self, row: GridRow) -> bool:
        return bool(self.lists(row)) or self.is_mentioned(row)

    def repeats_header(self, row: GridRow) -> bool:
        return not self.has_number(row) and all(
            squash(row[column.index].text) in map(squash, column.headers)
            for column in self._columns[Role.TIME]
        )

    def is_comment(self, row: GridRow) -> bool:
        if row[0].kind is not Kind.TEXT or not row[0].text.startswith(("#", "//")):
            return False
        if "#9" in self._families or self.is_mentioned(row):
            return False
        return self.coded or not self.has_number(row)

    def _times(self, row: GridRow) -> list[GridCell]:
        return [row[column.index] for column in self._columns[Role.TIME]]

    @cached_property
    def _mentioned(self) -> set[str]:
        return {loose(canonical(word)) for word in mentioned_words(self._references) if word}


def is_unfilled(row: GridRow) -> bool:
    """Whether a row is a spare line of a form, whose formulas give only zeros and errors."""
    cells = row.filled
    return (
        len(cells) > 2
        and not row[0].text
        and all(cell.text == "0" or cell.kind is Kind.ERROR for cell in cells)
    )


def says_total(label: str) -> bool:
    return label in ("Σ", "∑") or (
        (len(label) > 2 or not label.isascii())
        and not label.isdigit()
        and Word.TOTAL in senses(label)
    )


def _family(code: str) -> str:
    """OP010 and OP20a are both of the family "op9"; A and AB are of the family ""."""
    prefix, *numbered = re.split(r"\d", code.casefold(), maxsplit=1)
    return f"{prefix}9" if numbered else ""
