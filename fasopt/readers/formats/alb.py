"""The .alb format of Otto, Otto and Scholl: values under headings in angle brackets."""

import re
from fractions import Fraction

from fasopt.errors import InputError
from fasopt.problem import MOST_TASKS, Task
from fasopt.readers.cells.cell_grid import GridCell
from fasopt.readers.formats.numbered_lines import Line, Section, numbered_lines, read_count
from fasopt.readers.line_rules.alb_sections import RULE_SECTIONS, add_alb_rules
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.size_limits import MOST_ROWS, check_task_count
from fasopt.readers.words.ids import Ids, canonical
from fasopt.readers.words.quantities import Notation, settle
from fasopt.readers.words.vocabulary import squash

_HEADING = re.compile(r"<([^<>]{1,100})>\s*(.*)")
_READ = (
    "numberoftasks",
    "cycletime",
    "tasktimes",
    "precedencerelations",
    "stagingcapacity",
    "taskspaces",
    *RULE_SECTIONS,
)
_DERIVED = ("orderstrength", "end")
_RESTRICTING = re.compile(
    "link|compatib|fix|zon[ei]|restrict|constraint|exclu|forbid|prohibit|sector|distance|together"
    "|apart|conflict|samestation|assign|allowed|eligib|attributebound|perstation|setup|increment"
    "|sequencedep|direction|side|alternativ|synchron|preced|predecess|success"
)


def is_alb(text: str) -> bool:
    heading = r"(?im)^[ \t\xa0\"]*<[ \t]*(number\W{0,9}of\W{0,9}tasks|task\W{0,9}times)[ \t]*>"
    return bool(re.search(heading, text.replace("_", " ")))


def read_alb(text: str, options: ReadOptions, log: Log) -> PartialProblem:
    log.layout.format = "alb"
    sections = _sections(text, options, log)
    if "tasktimes" not in sections:
        raise InputError("there is no <task times> section")
    draft = PartialProblem()
    _read_tasks(sections, draft, options, log)
    if not options.cycle_time:
        draft.cycle_time = _limit(sections.get("cycletime"), options, log)
    if not options.staging:
        draft.staging = _limit(sections.get("stagingcapacity"), options, log)
    if "precedencerelations" in sections:
        _read_arcs(sections["precedencerelations"], draft, log)
        draft.states_arcs = True
    add_alb_rules(sections, draft, log)
    return draft


def _sections(text: str, options: ReadOptions, log: Log) -> dict[str, Section]:
    """The sections that we read. The others are refused or warned of."""
    found = [Section("", "", [])]  # for whatever stands before the first heading
    for line in numbered_lines(text):
        if heading := _HEADING.fullmatch(line.text):
            found.append(Section(heading[1].strip(), line.place, []))
            line = line._replace(text=heading[2])
        if line.text:
            found[-1].lines.append(line)
        if len(found[-1].lines) == MOST_ROWS and squash(found[-1].title) == "tasktimes":
            raise log.error(f"there are more tasks than the limit of {MOST_TASKS:,}", line.place)
    if not any(squash(section.title) == "end" for section in found):
        log.warn("there is no <end>, so the file may have been cut short")
    for section in found:
        if squash(section.title) in ("", "end") and (lines := section.lines):
            log.leave_out(f"the text from {lines[0].place}", quote(lines[0].text))
    sections: dict[str, Section] = {}
    for section in found[1:]:
        key = squash(section.title)
        if key in _DERIVED or options.ignores(section.title):
            continue
        if key in sections:
            raise log.error(f"<{section.title}> is repeated", section.place)
        if key in _READ:
            sections[key] = section
        elif section.lines:
            _pass_over(section, log)
    return sections


def _pass_over(section: Section, log: Log) -> None:
    if _RESTRICTING.search(squash(section.title)):
        raise log.error(
            f"<{section.title}> restricts the line in a way that fasopt does not read. "
            f"To go on without it, give --ignore {quote(section.title)}",
            section.place,
        )
    hint = ". To fix the stations, give --stations" if "of stations" in section.title else ""
    log.warn(f"<{section.title}> is not used{hint}", section.place, topic="sections are not used")
    log.leave_out(f"section <{section.title}>", said=True)


def _read_tasks(
    sections: dict[str, Section], draft: PartialProblem, options: ReadOptions, log: Log
) -> None:
    listed = sections["tasktimes"]
    with log.at(listed.place):
        check_task_count(len(listed.lines))
    times = _values(listed, "time", options, log)
    if (declared := _only_line(sections.get("numberoftasks"), log)) is not None:
        with log.at(declared.place):
            if (count := read_count(declared.text)) != len(times):
                raise InputError(f"{count} tasks are declared, but {len(times)} have a time")
    ids = Ids(task for _, task, _ in times)
    spaces = {}
    for line, task, space in _values(sections.get("taskspaces"), "space", options, log):
        with log.at(line.place):
            if ids.require(task) in spaces:
                raise InputError(f"task {quote(task)} has a second space")
            spaces[ids.require(task)] = space
    for line, task, time in times:
        draft.add_task(Task(task, time, space=spaces.get(task, 1)), (log.file, line.place))


def _values(
    section: Section | None, what: str, options: ReadOptions, log: Log
) -> list[tuple[Line, str, Fraction]]:
    """Each line of a section that gives one number for each task."""
    pairs = []
    for line in section.lines if section else ():
        if not (pair := re.fullmatch(r"([^\s:;,]+)[\s:;,]+(\S+)", line.text)):
            raise log.error(f"expected a task and its {what}, not {quote(line.text)}", line.place)
        pairs.append((line, canonical(pair[1]), GridCell(pair[2])))
    cells = (cell for _, _, cell in pairs)
    notation = Notation.of(cells, separator=None, decimal=options.decimal, clock=None)
    decimals = options.round_times if what == "time" else None
    values = []
    for line, task, cell in pairs:
        with log.at(line.place, f"the {what} of task {task}"):
            values.append((line, task, settle(notation.number(cell), decimals)))
    return values


def _only_line(section: Section | None, log: Log) -> Line | None:
    if section is None or not section.lines:
        return None
    if len(section.lines) > 1:
        raise log.error(f"<{section.title}> takes one number", section.lines[1].place)
    return section.lines[0]


def _limit(section: Section | None, options: ReadOptions, log: Log) -> Fraction | None:
    if section is None or (line := _only_line(section, log)) is None:
        return None
    cell = GridCell(line.text)
    with log.at(line.place, f"<{section.title}>"):
        notation = Notation.of([cell], separator=None, decimal=options.decimal, clock=None)
        if not (limit := settle(notation.number(cell))):
            raise InputError("it must be above zero")
    return limit


def _read_arcs(section: Section, draft: PartialProblem, log: Log) -> None:
    ids = Ids(draft.tasks)
    for line in section.lines:
        pair = re.split(r"\s*[,;]\s*|\s+", line.text) if len(line.text) < 200 else []
        if pair == ["-1", "-1"]:
            continue
        with log.at(line.place):
            if len(pair) != 2:
                raise InputError(f"expected two tasks, as in 1,2, not {quote(line.text)}")
            draft.add_arc(ids.require(pair[0]), ids.require(pair[1]), (log.file, line.place))
