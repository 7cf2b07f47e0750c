"""Telling the rows of tasks from totals, headings, notes and hidden rows."""

import re
from fractions import Fraction
from functools import cached_property

from fasopt.errors import InputError
from fasopt.exact import show
from fasopt.readers.columns import Columns
from fasopt.readers.grid import Cell, Kind, Row
from fasopt.readers.headers import senses
from fasopt.readers.ids import is_code, loose, written
from fasopt.readers.limits import check_task_count
from fasopt.readers.lists import mentioned_words
from fasopt.readers.log import Log, quote
from fasopt.readers.options import ReadOptions
from fasopt.readers.quantities import looks_like_time
from fasopt.readers.times import Times
from fasopt.readers.vocabulary import Role, Word, means_nothing, squash

_SUMMARY_WORDS = {Word.TAKT, Word.CYCLE, Word.SUMMARY, Word.MEAN, Word.OTHER_TIME, Word.COUNT}
_SUMMARY_WORDS |= {Word.STATION, Word.DEVIATION}
_SUM_FORMULA = re.compile(r"(?i)=\+?(sum|subtotal)\(([a-z]+)\$?\d+:\$?\2\$?\d+\)|=subtotal\(")
_ROUNDING = Fraction(1, 100)  # a shown total may differ this much from the sum of shown times


class RowSorter:
    """Walks down a table. A row is left out only if no precedence involves it."""

    def __init__(
        self, columns: Columns, times: Times, references: list[Cell], options: ReadOptions, log: Log
    ) -> None:
        self._columns, self._times, self._references = columns, times, references
        self._options, self._log = options, log
        self._grid = columns.table.grid
        self._rows = [row for row in columns.table.rows if not options.ignores_row(row.number)]
        ids = [task for row in self._rows if self._is_timed(row) and (task := self._id(row))]
        self._coded = 2 * sum(map(is_code, ids)) > len(ids)
        self._hashed = 2 * sum(task.startswith("#") for task in ids) > len(ids)
        self.tasks: list[Row] = []
        self.continued: dict[int, list[Row]] = {}  # further rows of lists, by their task's row
        self._sum = self._subtotal = Fraction()
        self._after_total = False

    def sort(self) -> None:
        previous = None
        for row in self._without_hidden(self._rows):
            if self._is_task(row, previous):
                self.tasks.append(row)
                self._after_total = False
                self._sum += (time := self._times.rough(row) or 0)
                self._subtotal += time
            previous = row
        self._drop_group_rows()
        with self._log.at(self._grid.place()):
            check_task_count(len(self.tasks))
        kept = {row.number for rows in (self.tasks, *self.continued.values()) for row in rows}
        skipped = [row.number for row in self._columns.table.rows if row.number not in kept]
        self._log.layout.skipped_rows = skipped

    def _id(self, row: Row) -> str:
        return next((written(row[column.index]) for column in self._columns[Role.ID]), "")

    def _label(self, row: Row) -> str:
        words = (c.text for c in row.filled if c.kind is Kind.TEXT and not looks_like_time(c))
        return self._id(row) or self._columns.text(Role.NAME, row) or next(words, "")

    def _is_timed(self, row: Row) -> bool:
        """A heading that is merged across the table does not count as a time."""
        cells = (row[column.index] for column in self._columns[Role.TIME])
        return any(cell.text and (looks_like_time(cell) or not cell.merged) for cell in cells)

    def _lists_tasks(self, row: Row) -> bool:
        cells = (row[column.index] for column in self._columns.lists)
        heading = row.filled[0].text if len(row.filled) == 1 else None
        return any(
            not means_nothing(c.text) and not (c.merged and c.text == heading) for c in cells
        )

    @cached_property
    def _mentioned(self) -> set[str]:
        return {loose(written(Cell(word))) for word in mentioned_words(self._references) if word}

    def _is_mentioned(self, row: Row) -> bool:
        return loose(self._id(row)) in self._mentioned

    def _is_task(self, row: Row, previous: Row | None) -> bool:
        if self._repeats_header(row) or self._is_comment(row):
            return False
        if not self._is_timed(row):
            self._pass_untimed(row)
            return False
        if self._coded and is_code(self._id(row)):
            return True
        if self._is_mentioned(row):
            return True
        if self._is_total(row):
            self._check_total(row)
            return False
        if self._lists_tasks(row) and (self._id(row) or not self._columns[Role.ID]):
            return True
        return self._is_loose_task(row, previous)

    def _repeats_header(self, row: Row) -> bool:
        return all(
            squash(row[column.index].text) in map(squash, column.headers)
            for column in self._columns[Role.TIME] + self._columns[Role.ID]
            if column.headers or column in self._columns[Role.TIME]
        ) and not any(looks_like_time(row[c.index]) for c in self._columns[Role.TIME])

    def _is_comment(self, row: Row) -> bool:
        first = row[0]
        if first.kind is not Kind.TEXT or not first.text.startswith(("#", "//")) or self._hashed:
            return False
        if self._is_mentioned(row) or (self._is_timed(row) and not self._coded):
            return False
        if self._is_timed(row):
            self._skip(row, "it is commented out")
        return True

    def _pass_untimed(self, row: Row) -> None:
        """A row without a time is a heading, a note or more of a list, or else a mistake."""
        task, lists = self._id(row), self._lists_tasks(row)
        merged = any(row[column.index].merged for column in self._columns[Role.ID])
        if lists and self.tasks and merged and task == self._id(self.tasks[-1]):
            self.continued.setdefault(self.tasks[-1].number, []).append(row)
        elif not task and self._columns[Role.ID]:
            if lists and any(
                map(is_code, mentioned_words(row[c.index] for c in self._columns.lists))
            ):
                raise self._refusal(row, "there are precedences, but no task id and no time")
            if self._columns.text(Role.NAME, row) and len(row.filled) > 1:
                self._skip(row, "it has no id and no time")
        elif self._heads_group(task) and not lists and not self._is_mentioned(row):
            self._skip(row, "it heads a group")
        elif self._is_mentioned(row) or is_code(task) or (lists and not self._coded):
            raise self._refusal(row, f"task {quote(self._label(row) or '?')} has no time")
        elif not self._coded and self._label(row) and Word.TOTAL not in senses(self._label(row)):
            self._skip(row, "it has no time")

    def _is_total(self, row: Row) -> bool:
        label = self._label(row)
        said = senses(label)
        adds_up = len(self.tasks) > 1 and self._times.rough(row) in (self._sum, self._subtotal)
        if Word.TOTAL in said or label in ("Σ", "∑"):
            named_apart = self._columns[Role.ID] and (self._coded or not self._id(row))
            return adds_up or (bool(named_apart or None not in said) and not self._lists_tasks(row))
        if self._lists_tasks(row):
            return False
        formula = row[self._columns[Role.TIME][0].index]
        if formula.kind is Kind.FORMULA and _SUM_FORMULA.match(formula.text):
            return not self._id(row) or self._coded
        if self._columns[Role.ID]:
            return adds_up and (self._coded or not self._id(row))
        return adds_up and not label and bool(self._columns[Role.NAME])

    def _check_total(self, row: Row) -> None:
        """The author's own total is a free check on how we read the times."""
        total = self._times.rough(row)
        sums = self._sum, self._subtotal
        if total and self.tasks and all(abs(total - own) > own * _ROUNDING for own in sums):
            self._log.warn(
                f"this total is {show(total)}, but the tasks above it add up to {show(self._sum)}",
                self._grid.place(row),
                topic="totals differ from the sum of their tasks",
            )
        self._subtotal = Fraction()
        self._after_total = True

    def _is_loose_task(self, row: Row, previous: Row | None) -> bool:
        """For a row with a time, no code for an id, and no part in any precedence."""
        label = self._label(row)
        said = set(senses(label))
        unlike = bool(self._columns[Role.ID]) and (self._coded or not self._id(row))
        has_number = any(looks_like_time(row[c.index]) for c in self._columns[Role.TIME])
        apart = previous is not None and row.number > previous.number + 1
        summary = None not in said and said & _SUMMARY_WORDS and Word.TASK not in said
        if summary and (unlike or apart or self._after_total or Word.TIME in said):
            self._skip(row, "it is a summary")
        elif unlike and (self._after_total or (apart and not has_number)):
            self._skip(row, "it stands below the table")
        elif self._columns[Role.ID] and not self._id(row):
            raise self._refusal(row, "there is a time, but no task id")
        elif (unlike and apart) or (self._after_total and row is self._rows[-1]):
            raise self._refusal(row, f"{quote(label)} stands apart, and may not be a task")
        else:
            if (
                row is self._rows[-1]
                and len(self.tasks) > 2
                and self._times.rough(row) == self._sum
            ):
                cause = "this was read as a task, though its time is the sum of all the others"
                self._log.warn(cause, self._grid.place(row))
            return True
        return False

    @cached_property
    def _children(self) -> dict[str, list[Row]]:
        """The rows numbered 2.1, 2.2 and so on, under "2"."""
        children: dict[str, list[Row]] = {}
        for row in self._rows:
            parent, dot, _ = self._id(row).rpartition(".")
            if dot:
                children.setdefault(parent, []).append(row)
        return children

    def _heads_group(self, task: str) -> bool:
        return task in self._children

    def _drop_group_rows(self) -> None:
        """In an outline, a row whose time is the sum of its parts would count them twice."""
        groups = set()
        for row in self.tasks:
            parts = self._children.get(self._id(row), [])
            if len(parts) > 1 and self._times.rough(row) == sum(
                self._times.rough(part) or 0 for part in parts
            ):
                if self._lists_tasks(row) or self._is_mentioned(row):
                    cause = f"{quote(self._id(row))} is the sum of its parts, yet has precedences"
                    raise self._refusal(row, cause)
                self._skip(row, "it is the sum of its parts")
                groups.add(row.number)
        self.tasks = [row for row in self.tasks if row.number not in groups]

    def _without_hidden(self, rows: list[Row]) -> list[Row]:
        if self._options.hidden_rows == "skip":
            return [row for row in rows if not row.hidden]
        for row in rows if self._options.hidden_rows is None else ():
            if not row.hidden or not self._is_timed(row) or Word.TOTAL in senses(self._label(row)):
                continue
            if not self._is_mentioned(row):
                raise InputError(
                    "this row is hidden or struck through. "
                    "Give --hidden-rows keep or --hidden-rows skip",
                    place=self._grid.place(row),
                )
            cause = "this row is hidden or struck through, but was read: a precedence names it"
            self._log.warn(cause, self._grid.place(row), topic="hidden rows were read")
        return rows

    def _skip(self, row: Row, why: str) -> None:
        text = f"{quote(self._label(row))} was not read as a task: {why}"
        self._log.warn(text, self._grid.place(row), topic="rows were not read as tasks")

    def _refusal(self, row: Row, cause: str) -> InputError:
        advice = f'To leave it out, give --ignore "row {row.number}"'
        return InputError(f"{cause}. {advice}", place=self._grid.place(row))
