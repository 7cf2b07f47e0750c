"""The sections of an .alb file that hold rules."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from fasopt.readers.cells.cell_grid import GridCell
from fasopt.readers.formats.numbered_lines import Line, Section
from fasopt.readers.line_rules.rule_cells import group_rule
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.words.ids import Ids
from fasopt.readers.words.quantities import Notation, settle
from fasopt.readers.words.vocabulary import Role
from fasopt.rules import Capacity, NotAt

_ID, _NUMBER = r"\s*([^\s,;:]+)\s*", r"\s*([-+]?[0-9.]+)\s*"
_FORMS = {
    "linkedtasks": (f"{_ID}[,;]{_ID}", "1,2"),
    "incompatibletasks": (f"{_ID}[,;]{_ID}", "1,2"),
    "tasksexcludedfromstation": (rf"{_ID}:(\s*-?[0-9]+\s*(?:,\s*-?[0-9]+\s*)*)", "task:1,2"),
    "numberoftaskattributes": ("([0-9]{1,9})", "2"),
    "taskattributevalues": (rf"{_ID},\s*([0-9]{{1,9}})\s*:{_NUMBER}", "task,attribute:value"),
    "attributeboundsperstation": (rf"([0-9]{{1,9}})\s*:{_NUMBER}", "attribute:upper"),
}
RULE_SECTIONS = tuple(_FORMS)


def add_alb_rules(sections: Mapping[str, Section], draft: PartialProblem, log: Log) -> None:
    ids = Ids(draft.tasks)
    for key, role in ("linkedtasks", Role.TOGETHER), ("incompatibletasks", Role.APART):
        for line, pair in _entries(sections, key, log):
            with log.at(line.place):
                rule = group_rule(role, [ids.require(task) for task in pair], draft)
            draft.add_rule(rule, (log.file, line.place))
    for line, (task, stations) in _entries(sections, "tasksexcludedfromstation", log):
        with log.at(line.place):
            barred = NotAt(ids.require(task), [int(each[:30]) for each in stations.split(",")])
        draft.add_rule(barred, (log.file, line.place))
    _add_attributes(sections, ids, draft, log)


def _entries(
    sections: Mapping[str, Section], key: str, log: Log
) -> Iterator[tuple[Line, tuple[str, ...]]]:
    pattern, example = _FORMS[key]
    for line in sections[key].lines if key in sections else ():
        if not (found := re.fullmatch(pattern, line.text)):
            cause = (
                f'<{sections[key].title}> takes lines such as "{example}", not {quote(line.text)}'
            )
            raise log.error(cause, line.place)
        yield line, found.groups()


def _add_attributes(
    sections: Mapping[str, Section], ids: Ids, draft: PartialProblem, log: Log
) -> None:
    counts = [int(count) for _, (count,) in _entries(sections, "numberoftaskattributes", log)]

    def attribute(text: str, line: Line) -> int:
        if counts and not 1 <= int(text) <= counts[0]:
            raise log.error(f"there is no attribute {text}: {counts[0]} are declared", line.place)
        return int(text)

    amounts: dict[int, dict[str, Fraction]] = defaultdict(dict)
    for line, (task, number, value) in _entries(sections, "taskattributevalues", log):
        with log.at(line.place):
            if ids.require(task) in (own := amounts[attribute(number, line)]):
                raise log.error(f"task {task} has a second value of this attribute", line.place)
            own[ids.require(task)] = _amount(value)
    bounded = set()
    for line, (number, most) in _entries(sections, "attributeboundsperstation", log):
        with log.at(line.place):
            bounded.add(index := attribute(number, line))
            rule = Capacity(f"attribute {index}", amounts[index], _amount(most))
        draft.add_rule(rule, (log.file, line.place))
    for index in sorted(amounts.keys() - bounded):
        log.leave_out(f"attribute {index}", "it has no bound")


def _amount(text: str) -> Fraction:
    return settle(Notation(".", stated=True).number(GridCell(text)))
