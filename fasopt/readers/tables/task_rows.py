"""Telling the rows of tasks from totals, headings, notes and hidden rows."""

from collections import defaultdict
from fractions import Fraction
from itertools import takewhile

from fasopt.errors import InputError
from fasopt.exact import show
from fasopt.readers.accounting import leave_out_rows
from fasopt.readers.cells.cell_grid import GridCell, GridRow
from fasopt.readers.log import Log, quote
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.size_limits import check_task_count
from fasopt.readers.tables.columns import Columns
from fasopt.readers.tables.row_clues import Clues, is_unfilled, says_total
from fasopt.readers.tables.task_times import Times
from fasopt.readers.words.headers import senses
from fasopt.readers.words.ids import is_code
from fasopt.readers.words.quantities import looks_like_time
from fasopt.readers.words.task_lists import mentioned_words
from fasopt.readers.words.vocabulary import Word

_SUMMARY_WORDS = {Word.TAKT, Word.CYCLE, Word.SUMMARY, Word.MEAN, Word.OTHER_TIME, Word.COUNT}
_SUMMARY_WORDS |= {Word.STATION, Word.DEVIATION}
_TOTAL_WORDS = {Word.TOTAL, Word.TIME, Word.STANDARD_TIME, Word.SUMMARY}
_ROUNDING = Fraction(1, 100)  # a shown total may differ this much from the sum of shown times


class RowSorter:
    """Walks down a table. Apart from a total, no row with a time is left out in silence."""

    def __init__(
        self,
        columns: Columns,
        times: Times,
        references: list[GridCell],
        options: ReadOptions,
        log: Log,
    ) -> None:
        self._table, self._times, self._log = columns.table, times, log
        self._hidden_rows = options.hidden_rows
        self._rows = [
            row
            for row in columns.table.rows
            if not options.ignores_place(columns.table.grid.row_name(row))
            and not (row.hidden and options.hidden_rows == "skip")
        ]
        self._clues = clues = Clues(columns, self._rows, references, mixed=bool(options.mix))
        sure = (r for r in reversed(self._rows) if clues.has_usual_id(r) or clues.is_connected(r))
        self._end = next((row.number for row in sure if not says_total(clues.label(row))), 0)
        self._parts: dict[str, list[GridRow]] = defaultdict(list)  # rows 2.1, 2.2, ... under "2"
        for row in self._rows:
            if group := clues.id(row).rpartition(".")[0]:
                self._parts[group].append(row)
        self._sum = self._subtotal = Fraction()
        self._after_total = False
        self._last = next((row for row in reversed(self._rows) if clues.has_number(row)), None)
        self._linked = any(map(clues.is_connected, self._rows))
        # A form may be numbered further down than it is filled in.
        unfilled = list(takewhile(clues.is_bare_id, reversed(self._rows)))
        self._unfilled = {row.number for row in unfilled} if len(unfilled) > 1 else set()
        self._checked: set[int] = set()  # totals that add up, and the header again
        self._warned: set[int] = set()
        self._passed: list[GridRow] = []
        self.tasks: list[GridRow] = []
        self.continued: dict[int, list[GridRow]] = {}  # further rows of lists, by their task's row

    def sort(self) -> None:
        for index, row in enumerate(self._rows):
            apart = index > 0 and row.number > self._rows[index - 1].number + 1
            if self._is_task(row, apart) and not self._sums_its_parts(row):
                self._check_hidden(row)
                self.tasks.append(row)
                self._after_total = False
                self._sum += (time := self._times.rough(row) or 0)
                self._subtotal += time
        with self._log.at(self._table.grid.place()):
            check_task_count(len(self.tasks))
        kept = {row.number for rows in (self.tasks, *self.continued.values()) for row in rows}
        skipped = (row for row in self._table.rows if row.number not in kept)
        self._log.layout.skipped_rows = [r.source[0] if r.source else r.number for r in skipped]
        self._passed = [
            r for r in self._rows if r.number not in kept and r.number not in self._checked
        ]

    def leave_out_the_rest(self, width: int | None) -> None:
        """Name the rows that are not tasks. Cells from ``width`` on belong to another table."""
        rows = [row for row in self._passed if any(cell.text for cell in row.cells[:width])]
        for said in False, True:
            chosen = (row for row in rows if (row.number in self._warned) is said)
            leave_out_rows(self._table.grid, chosen, self._log, said=said)

    def _is_task(self, row: GridRow, apart: bool) -> bool:
        """``apart`` says that an empty row stands above this one."""
        clues = self._clues
        if is_unfilled(row) and not clues.id(row):
            return False
        if clues.is_comment(row):
            if clues.has_number(row):
                self._skip(row, "it is commented out")
            return False
        if self.tasks and clues.continues(row, self.tasks[-1]):
            self.continued.setdefault(self.tasks[-1].number, []).append(row)
            return False
        if not clues.is_timed(row):
            self._pass_untimed(row)
            return False
        if self._is_total_despite_its_id(row, apart):
            self._check_total(row)
            return False
        if clues.has_usual_id(row) or clues.is_mentioned(row):
            return True
        if clues.repeats_header(row):
            if self._table.header and set(row.texts) <= {"", *self._table.header.texts}:
                self._checked.add(row.number)
            return False
        if apart and self.tasks and not any(map(looks_like_time, row.filled)) and row.filled[1:]:
            self._refuse_second_table(row)
        if self._is_total(row):
            self._check_total(row)
            return False
        if clues.lists(row) and (clues.id(row) or not clues.has_ids):
            return True
        return self._is_loose_task(row, apart)

    def _pass_untimed(self, row: GridRow) -> None:
        """A row without a time is a heading or a note, or else a mistake."""
        clues = self._clues
        task, label, lists = clues.id(row), clues.label(row), clues.lists(row)
        if row.number in self._unfilled:
            return
        if clues.has_ids and not task:
            if any(map(is_code, mentioned_words(lists))):
                raise self._refusal(row, "there are precedences, but no task id and no time")
            if clues.name(row) and len(row.filled) > 1:
                self._skip(row, "it has no id and no time")
        elif task in self._parts and not clues.is_connected(row):
            self._skip(row, "it heads a group")
        elif clues.has_usual_id(row) or clues.is_mentioned(row) or (lists and not clues.coded):
            raise self._no_time(row, label)
        elif (lists or not clues.coded) and label and not says_total(label):
            self._skip(row, "it has no time")

    def _refuse_second_table(self, row: GridRow) -> None:
        clues, grid = self._clues, self._table.grid
        if clues.has_odd_id(row) and not (clues.total_label(row) or row.source or grid.turned):
            span = f"rows {row.number}-{self._rows[-1].number}"
            cause = f'another table seems to start here. To leave it out, give --ignore "{span}"'
            raise InputError(cause, place=grid.place(row))

    def _no_time(self, row: GridRow, label: str) -> InputError:
        """Leaving the row out is advised only where nothing else shows it to be a real task."""
        cause = f"task {quote(label or '?')} has no time. Write it, or 0 if it takes none"
        if self._clues.has_other_time(row):
            cause += ". If the columns of times are products, give --mix, where an empty cell is 0"
        elif len(row.filled) == 1 and not self._clues.is_connected(row):
            return self._refusal(row, cause)
        return InputError(cause, place=self._table.grid.place(row))

    def _is_total_despite_its_id(self, row: GridRow, apart: bool) -> bool:
        """A row in no precedence is a total by its label, or by its sum if it is the last."""
        clues, time = self._clues, self._times.rough(row)
        if clues.is_connected(row) or len(self.tasks) < 2 or not time:
            return False
        if label := clues.total_label(row):
            near = any(abs(time - own) <= own * _ROUNDING for own in (self._sum, self._subtotal))
            said = {sense for sense in senses(label) if not isinstance(sense, Fraction)}
            return said <= _TOTAL_WORDS or (near and label != clues.id(row) and len(self.tasks) > 2)
        if row is not self._last or time != self._sum or not clues.id(row):
            return False
        parts = sum(bool(self._times.rough(task)) for task in self.tasks)
        unlike = apart or (clues.has_names and not clues.name(row) and clues.name(self.tasks[-1]))
        # Among a few small numbers, one may equal the sum of the others by chance.
        if parts > 2 and (unlike or (self._linked and parts > 4)):
            self._skip(
                row, "its time is the sum of all the others, so it was taken for their total"
            )
            return True
        if parts > 2 and clues.has_usual_id(row):
            doubt = self._refusal(row, "this was read as a task, though it adds up all the others")
            self._log.warn(doubt.cause, doubt.place)
        return False

    def _is_total(self, row: GridRow) -> bool:
        clues = self._clues
        label, odd = clues.label(row), clues.has_odd_id(row)
        adds_up = len(self.tasks) > 1 and self._times.rough(row) in (self._sum, self._subtotal)
        if says_total(label):
            clearly = odd or None not in senses(label)  # "Total inspection" may well be a task
            return (clearly and adds_up) if clues.lists(row) else (clearly or adds_up)
        unlabelled = odd or (clues.has_names and not label)
        return unlabelled and not clues.lists(row) and (adds_up or clues.sums_a_column(row))

    def _check_total(self, row: GridRow) -> None:
        """The author's own total is a free check on how we read the times."""
        total = self._times.rough(row)
        sums = [self._sum, self._subtotal]
        if row.source is not None:  # below the first block may stand the total of all
            timed = (r for r in self._rows if not self._clues.total_label(r))
            sums.append(sum((self._times.rough(r) or Fraction() for r in timed), Fraction()))
        if total and all(abs(total - own) > own * _ROUNDING for own in sums) and self.tasks:
            self._warned.add(row.number)
            self._log.warn(
                f"this total is {show(total)}, but the tasks above it add up to {show(self._sum)}",
                self._table.grid.place(row),
                topic="totals differ from the sum of their tasks",
            )
        elif total and self.tasks and row.number not in self._warned:
            self._checked.add(row.number)
        self._subtotal = Fraction()
        self._after_total = bool(self.tasks)

    def _is_loose_task(self, row: GridRow, apart: bool) -> bool:
        """For a row with a time, without a usual id, and in no precedence."""
        clues = self._clues
        label, odd = clues.label(row), clues.has_odd_id(row)
        said = set(senses(label))
        below = row.number > self._end and bool(self.tasks)
        closing = below and (apart or self._after_total)
        summary = bool(said & _SUMMARY_WORDS) and not said & {None, Word.TASK}
        if summary and ((odd and below) or closing or Word.TAKT in said or Word.CYCLE in said):
            self._skip(row, "it is a summary")
        elif odd and below and (self._after_total or not clues.has_number(row)) and closing:
            self._skip(row, "it stands below the table")
        elif clues.has_ids and not clues.id(row):
            raise self._refusal(row, "there is a time, but no task id")
        elif closing and (odd or self._after_total) and self._end:
            raise self._refusal(row, f"{quote(label)} stands apart, and may not be a task")
        else:
            if odd or (below and len(self.tasks) > 2 and self._times.rough(row) == self._sum):
                doubt = f"{quote(label or '?')} was read as a task, though it is unlike the others"
                self._log.warn(
                    doubt, self._table.grid.place(row), topic="tasks are unlike the rest"
                )
            return True
        return False

    def _sums_its_parts(self, row: GridRow) -> bool:
        """In an outline, a row whose time is the sum of its parts would count them twice."""
        parts = self._parts.get(self._clues.id(row), [])
        if len(parts) < 2 or self._times.rough(row) != sum(
            self._times.rough(p) or 0 for p in parts
        ):
            return False
        if self._clues.is_connected(row):
            raise self._refusal(row, "this is the sum of its parts, yet it has precedences")
        self._skip(row, "it is the sum of its parts")
        return True

    def _check_hidden(self, row: GridRow) -> None:
        if not row.hidden or self._hidden_rows is not None:
            return
        place = self._table.grid.place(row)
        if not self._clues.is_mentioned(row):
            advice = "Give --hidden-rows keep or --hidden-rows skip"
            raise InputError(f"this row is hidden or struck through. {advice}", place=place)
        doubt = "this row is hidden or struck through, but was read: a precedence names it"
        self._log.warn(doubt, place, topic="hidden rows were read")

    def _skip(self, row: GridRow, why: str) -> None:
        self._warned.add(row.number)
        text = f"{quote(self._clues.label(row))} was not read as a task: {why}"
        self._log.warn(text, self._table.grid.place(row), topic="rows were not read as tasks")

    def _refusal(self, row: GridRow, cause: str) -> InputError:
        if row.source is None:  # or else the row holds a task of another block too
            cause += f'. If it is no task, give --ignore "{self._table.grid.row_name(row)}"'
        return InputError(cause, place=self._table.grid.place(row))
