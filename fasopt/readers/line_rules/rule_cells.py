"""The rules that a column of cells states, one cell for each task."""

import re
from collections import defaultdict
from typing import NamedTuple

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridCell
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.words.headers import tokens
from fasopt.readers.words.ids import loose, written
from fasopt.readers.words.rule_headers import names_groups
from fasopt.readers.words.stations import YES, names_no_station, number_stations, read_stations
from fasopt.readers.words.task_lists import Lists
from fasopt.readers.words.vocabulary import Role, means_nothing, squash
from fasopt.rules import Apart, At, NotAt, Rule, Together
from fasopt.wording import listed


class TaskCell(NamedTuple):
    task: str
    cell: GridCell
    place: str | None


def add_cell_rules(
    role: Role, title: str, cells: list[TaskCell], lists: Lists, draft: PartialProblem, log: Log
) -> None:
    """``cells`` are the filled ones under the header ``title``."""
    if role in (Role.AT, Role.NOT_AT):
        stations: dict[str, list[int]] = defaultdict(list)
        for task, cell, place in cells:
            with log.at(place, quote(title)):
                stations[task] += read_stations(cell)
        for task, place in {task: place for task, _, place in cells if stations[task]}.items():
            draft.add_rule(place_rule(role, task, stations[task]), (log.file, place))
    elif groups := _groups(title, cells, lists):
        for members in groups:
            tasks = list(dict.fromkeys(member.task for member in members))
            if len(tasks) > 1:
                draft.add_rule(group_rule(role, tasks, draft), (log.file, members[0].place))
    else:
        for task, cell, place in cells:
            with log.at(place, quote(title)):
                for rule in _partner_rules(role, task, lists.read(cell), draft):
                    draft.add_rule(rule, (log.file, place))


def place_rule(role: Role, task: str, stations: list[int]) -> Rule:
    return (At if role is Role.AT else NotAt)(task, stations)


def group_rule(role: Role, tasks: list[str], draft: PartialProblem) -> Rule:
    """The tasks go in the table's order, so that a pair that is given both ways is one rule."""
    return (Apart if role is Role.APART else Together)(sorted(tasks, key=draft.position))


def _partner_rules(role: Role, task: str, others: list[str], draft: PartialProblem) -> list[Rule]:
    others = list(dict.fromkeys(others))
    if role is Role.TOGETHER:
        group = list(dict.fromkeys([task, *others]))
        return [group_rule(role, group, draft)] if len(group) > 1 else []
    if others == [task]:
        raise InputError(f"task {task} cannot be apart from itself")
    if task in others:  # the cell lists a whole group
        return [group_rule(role, others, draft)]
    return [group_rule(role, [task, other], draft) for other in others]


def _groups(title: str, cells: list[TaskCell], lists: Lists) -> list[list[TaskCell]]:
    """The tasks that share each label, if the cells hold labels such as G1 and not tasks."""
    groups = defaultdict(list)
    for member in (member for member in cells if not means_nothing(member.cell.text)):
        for label in filter(str.strip, re.split("[;,|]", member.cell.text)):
            groups[loose(label)].append(member)
    if names_groups(tokens(title)):
        return list(groups.values())
    labelled = not any(lists.names_tasks(member.cell) for member in cells) and all(
        len(members) > 1 and squash(label) not in YES and _is_unlike_ids(label, lists)
        for label, members in groups.items()
    )
    return list(groups.values()) if labelled else []


def _is_unlike_ids(label: str, lists: Lists) -> bool:
    """A 99 in two rows is a wrong id, among ids that are numbers, and not a label."""
    shape = re.sub(r"\d+", "9", label)
    if shape == label and any(task.isalpha() for task in lists.ids.position):
        return False
    return all(re.sub(r"\d+", "9", loose(task)) != shape for task in lists.ids.position)


def read_line_cells(cells: list[TaskCell], title: str, log: Log) -> dict[str, int]:
    """Each task's one station, from cells that describe a line."""
    cells = [each for each in cells if not names_no_station(each.cell)]
    for _, cell, place in cells:
        with log.at(place, quote(title)):
            cell.require_value()
    numbers = number_stations([written(each.cell) for each in cells]) if cells else None
    line: dict[str, int] = {}
    for task, cell, place in cells:
        with log.at(place, quote(title)):
            stations = [numbers[written(cell)]] if numbers else read_stations(cell)
            if len(stations) != 1 or line.setdefault(task, stations[0]) != stations[0]:
                raise InputError(f"task {task} must stand at one station")
    if numbers:
        labels = sorted(numbers, key=numbers.__getitem__)
        shown = labels if len(labels) <= 12 else [*labels[:3], "...", labels[-1]]
        log.warn(f"the stations were numbered from 1 in the order {listed(shown)}")
    return line
