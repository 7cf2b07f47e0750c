"""Rules in a table of their own: pairs or groups of tasks, or tasks with their stations."""

from itertools import combinations, product, takewhile

from fasopt.errors import InputError
from fasopt.readers.accounting import leave_out_the_rest
from fasopt.readers.cells.cell_grid import CellGrid, GridCell, GridRow
from fasopt.readers.line_rules.rule_cells import TaskCell, add_cell_rules, group_rule, place_rule
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.precedences.matrix import is_mark, matrix_columns
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.words.headers import meaning, senses, tokens
from fasopt.readers.words.ids import Ids, is_code, written
from fasopt.readers.words.rule_headers import names_groups
from fasopt.readers.words.stations import read_stations
from fasopt.readers.words.task_lists import Lists
from fasopt.readers.words.vocabulary import RULE_ROLES, Role, Word, means_nothing, squash
from fasopt.rules import Rule

_WIDEST = 200


def rule_named(text: str) -> Role | None:
    """The kind of rule that a label names, in words or by its key."""
    role = meaning(text).role
    keyed = (each for each in RULE_ROLES if squash(each) == squash(text))
    return role if role in RULE_ROLES else next(keyed, None)


def pair_rules(role: Role, sides: list[list[str]], draft: PartialProblem) -> list[Rule]:
    """The tasks of one cell are a group. Of several cells, apart holds between the cells."""
    if role is Role.TOGETHER or len(sides) < 2 or all(len(side) == 1 for side in sides):
        return [group_rule(role, [task for side in sides for task in side], draft)]
    pairs = (pair for first, second in combinations(sides, 2) for pair in product(first, second))
    return [group_rule(role, list(pair), draft) for pair in pairs]


def add_rule_table(
    grid: CellGrid, name: str, draft: PartialProblem, options: ReadOptions, log: Log
) -> None:
    """``name`` is that of the sheet or the file, which may be all that says what the rules are."""
    table = _RuleTable(grid, name, draft, options, log)
    if not (table.add_matrix() or table.add_columns()):
        table.add_rows()
    leave_out_the_rest(grid, table.header, table.used, log)


class _RuleTable:
    def __init__(
        self, grid: CellGrid, name: str, draft: PartialProblem, options: ReadOptions, log: Log
    ) -> None:
        self._grid, self._draft, self._log = grid, draft, log
        self._lists = Lists(Ids(draft.tasks), options.dash or "list")
        top = list(takewhile(lambda row: not any(map(self._is_data, row.filled)), grid.rows))
        wide = (row for row in top if len(row.filled) > 1)
        self.header = next(wide, top[-1] if top else GridRow(0, []))
        self._rows = [row for row in grid.rows if row.number > self.header.number]
        labels = [name, *(c.text for row in top for c in row.filled[:_WIDEST])]
        self._role = next(filter(None, map(rule_named, labels)), None)
        self._width = min(_WIDEST, max((len(row.cells) for row in self._rows), default=0))
        self.used: set[int] = set()

    def _is_data(self, cell: GridCell) -> bool:
        return self._lists.names_tasks(cell) or (is_code(cell.text) and not senses(cell.text))

    def _cells(self, index: int) -> list[GridCell]:
        return [row[index] for row in self._rows if row[index].text]

    def add_matrix(self) -> bool:
        """A row and a column for each task, with a mark for each pair."""
        ids = self._lists.ids
        tasks = matrix_columns(self._rows[0], ids) if len(self._rows) > 2 else {}
        if self._role not in (Role.APART, Role.TOGETHER) or not tasks or not min(tasks):
            return False
        self.header, *rows = self._rows
        self.used = {min(tasks) - 1, *tasks}
        for row in rows:
            with self._log.at(place := self._grid.place(row)):
                task = ids.require(written(row[min(tasks) - 1]))
                for index, other in tasks.items():
                    if other != task and is_mark(row[index]):
                        rule = group_rule(self._role, [task, other], self._draft)
                        self._draft.add_rule(rule, (self._log.file, place))
        return True

    def add_columns(self) -> bool:
        """A column of tasks, and columns as in a task table: "Fixed station", "Group"."""
        titles = self.header.texts[: self._width]
        roles = {
            index: role
            for index, title in enumerate(titles)
            if (role := rule_named(title) or (names_groups(tokens(title)) and self._role))
        }
        owners = [i for i, title in enumerate(titles) if meaning(title).role is Role.ID]
        owners = [index for index in owners if Word.TASK in senses(titles[index])] or owners
        if not roles or len(owners) != 1:
            return False
        self.used = {owners[0], *roles}
        for index, role in roles.items():
            cells = []
            for row in (row for row in self._rows if row[index].text):
                with self._log.at(self._grid.place(row, owners[0])):
                    tasks = self._tasks(row[owners[0]])
                cells += [
                    TaskCell(task, row[index], self._grid.place(row, index)) for task in tasks
                ]
            add_cell_rules(role, titles[index], cells, self._lists, self._draft, self._log)
        return True

    def add_rows(self) -> None:
        """A rule in each row. A column may say of which kind."""
        if not self._rows and len(self._grid.rows) > 1:
            raise InputError("none of these rows names a task", place=self._grid.place())
        columns = [index for index in range(self._width) if self._cells(index)]
        kinds = [i for i in columns if any(self._kind(cell) for cell in self._cells(i))][:1]
        stations = [i for i in columns if Word.STATION in senses(self.header[i].text)]
        rest = [index for index in columns if index not in kinds + stations]
        tasks = [index for index in rest if self._holds_tasks(index)]
        if len(titled := [i for i in tasks if Word.TASK in senses(self.header[i].text)]) > 1:
            tasks = titled
        elif len(tasks) > 1:  # the rules themselves may be numbered
            tasks = [i for i in tasks if not _is_counter(self.header[i].text)] or tasks
        for row in self._rows:
            with self._log.at(place := self._grid.place(row)):
                role = self._role_of(row, kinds)
                self.used.update(kinds)
                if role in (Role.AT, Role.NOT_AT):
                    rules = self._places(role, row, tasks[:1], stations or rest[1:])
                else:
                    self.used.update(tasks)
                    sides = [self._lists.read(row[index]) for index in tasks if row[index].text]
                    rules = pair_rules(role, list(filter(None, sides)), self._draft)
                for rule in rules:
                    self._draft.add_rule(rule, (self._log.file, place))

    def _kind(self, cell: GridCell) -> Role | None:
        return None if self._lists.ids.find(cell.text) else rule_named(cell.text)

    def _holds_tasks(self, index: int) -> bool:
        """Codes count though they are unknown, so that a wrong id is an error and not a remark."""
        cells = [cell for cell in self._cells(index) if not means_nothing(cell.text)]
        titled = Word.TASK in senses(self.header[index].text)
        known = sum(self._lists.names_tasks(c) or is_code(c.text[:2]) for c in cells[:200])
        named = any(map(self._lists.names_tasks, cells[:200]))
        return named or (known > 0 and (titled or not self.header[index].text))

    def _role_of(self, row: GridRow, kinds: list[int]) -> Role:
        label = next((row[index].text for index in kinds), "")
        if role := rule_named(label) if label else self._role:
            return role
        raise InputError(
            (f"{quote(label)} is not a kind of rule" if label else "this row does not say its rule")
            + ". Name the sheet, or fill a column, with together, apart, at or not_at; "
            "the other kinds go in a TOML file for --rules"
        )

    def _places(self, role: Role, row: GridRow, tasks: list[int], others: list[int]) -> list[Rule]:
        self.used.update(tasks + others)
        stations = [station for index in others for station in read_stations(row[index])]
        owners = self._tasks(row[tasks[0]] if tasks else GridCell())
        return [place_rule(role, task, stations) for task in owners] if stations else []

    def _tasks(self, cell: GridCell) -> list[str]:
        if tasks := self._lists.read(cell):
            return tasks
        raise InputError("this rule names no task")


def _is_counter(title: str) -> bool:
    said = set(senses(title))
    return bool(said) and said <= {Word.NUMBER, Word.SEQUENCE, Word.CODE, Word.RULE, Word.ARC}
