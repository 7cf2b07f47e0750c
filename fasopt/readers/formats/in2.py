"""Scholl's .IN2 format: the number of tasks, a time on each line, arcs, and -1,-1."""

import re
from itertools import dropwhile, islice, takewhile

from fasopt.errors import InputError
from fasopt.problem import Task
from fasopt.readers.cells.cell_grid import GridCell
from fasopt.readers.formats.foreign import WAY_IN
from fasopt.readers.formats.numbered_lines import Line, numbered_lines, read_count
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.words.headers import roles_in
from fasopt.readers.words.ids import Ids
from fasopt.readers.words.quantities import Notation, settle
from fasopt.readers.words.vocabulary import Role

_PAIR = re.compile(r"(-?[0-9]+)(?:\s*[,;]\s*|\s+)(-?[0-9]+)")
_END = re.compile(r"-1[\s,;]+-1\b")


def is_in2(text: str) -> bool:
    """Whether the first numbers stand alone on their lines, with no header of times above."""
    lines = [line.text for line in islice(numbered_lines(text[:20_000]), 20)]
    titles = list(takewhile(lambda line: not line[0].isdigit(), lines))
    count, *rest = lines[len(titles) :] or [""]
    if not count.isdigit() or sum(bool(re.search(r"[^\W\d]", line)) for line in rest[:3]) > 1:
        return False
    headers = [header for title in titles[-1:] for header in re.split("[,;|\t]", title)]
    if Role.TIME in roles_in(headers):
        return len(headers) == 1 and any(map(_PAIR.fullmatch, rest))
    return True


def read_in2(text: str, options: ReadOptions, log: Log) -> PartialProblem:
    log.layout.format = "in2"
    content = dropwhile(lambda line: not line.text[0].isdigit(), numbered_lines(text))
    declared, *rest = content
    lines = list(takewhile(lambda line: not _END.match(line.text), rest))
    if len(lines) == len(rest) and not any(_PAIR.fullmatch(line.text) for line in lines):
        _refuse_plain_list(declared, lines, log)
    for line in rest[len(lines) + 1 :][:1]:  # notes may follow the end mark, and may cite arcs
        if _PAIR.fullmatch(line.text):
            log.leave_out(f"the pairs from {line.place}", "they follow the end mark -1,-1")
    with log.at(declared.place):
        count = read_count(declared.text)
    while lines and _is_note(lines[-1]) and len(lines) > count:
        lines.pop()
    times = list(takewhile(lambda line: not _PAIR.fullmatch(line.text), lines))
    if len(times) != count:
        raise log.error(
            f"{count} tasks are declared, but {len(times)} times follow. If this is not .IN2, "
            f"which has the number of tasks, their times and then the arcs: {WAY_IN.lower()}",
            declared.place,
        )
    draft = PartialProblem()
    notation = Notation(options.decimal or ".")
    for task, line in enumerate(times, 1):
        with log.at(line.place, f"the time of task {task}"):
            time = settle(notation.number(GridCell(line.text)), options.round_times)
        draft.add_task(Task(task, time), (log.file, line.place))
    ids = Ids(draft.tasks)
    for line in lines[count:]:
        with log.at(line.place):
            if not (pair := _PAIR.fullmatch(line.text)):
                raise InputError(f"expected two tasks, as in 1,2, not {quote(line.text)}")
            draft.add_arc(ids.require(pair[1]), ids.require(pair[2]), (log.file, line.place))
    return draft


def _refuse_plain_list(first: Line, rest: list[Line], log: Log) -> None:
    """Without arcs and without the end mark, only the first number shows this to be .IN2."""
    way_in = "give --header-row 0 --time-column A"
    if first.text.lstrip("0") == str(sum(not _is_note(line) for line in rest)):
        log.warn(f"the first number was taken for the count of tasks. If it is a time, {way_in}")
    elif not log.file.lower().endswith(".in2") and not any(map(_is_note, rest[:-1])):
        raise InputError(f"this is a plain list without a header. If it holds task times, {way_in}")


def _is_note(line: Line) -> bool:
    """Without the closing -1,-1, only text that cannot be a mistyped arc counts as a note."""
    return not re.match(r"[-0-9]|\S{1,3}[,;]", line.text)
