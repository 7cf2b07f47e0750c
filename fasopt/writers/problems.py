"""A problem in each of the formats that fasopt reads back."""

import json
import re
from collections import defaultdict
from fractions import Fraction
from itertools import combinations, pairwise

from fasopt.errors import InputError
from fasopt.precedence import order_strength
from fasopt.problem import Problem, Task
from fasopt.readers.cells.cell_grid import text_cell
from fasopt.readers.formats.problem_json import FORMAT
from fasopt.readers.words.ids import canonical
from fasopt.readers.words.quantities import settle
from fasopt.rules import Apart, At, Capacity, NotAt, Together
from fasopt.serialisation import fields_in_use, problem_to_dict
from fasopt.writers.spreadsheets import Rows, Value, digits

# A file's name stands for the problem's.
_HELD = {"name", "tasks", "tasks.id", "tasks.time", "tasks.space", "precedences"}
_HELD |= {"cycle_time", "staging"}
_WORDS = {
    "tasks.name": "names",
    "tasks.std_dev": "standard deviations",
    "products": "each product's own times",
    "tasks.notes": "the tasks' other columns",
    "current": "the current line",
    "duplicate": "that stations may be duplicated",
    "left_out": "the list of what was left out",
}


def document(problem: Problem) -> dict[str, object]:
    content = problem_to_dict(problem)
    content.pop("name", None)
    version = FORMAT if content.keys() & {"rules", "current", "duplicate"} else 1
    return {"format": version, "cycle_time": None, "staging": None} | content


def alb_text(problem: Problem) -> str:
    tasks = _alb_order(problem)
    number = {task.id: index for index, task in enumerate(tasks, 1)}
    # The empty lines put <task times> on line 11, as in the public files: some readers count lines.
    sections = {
        "number of tasks": [str(len(tasks))],
        "cycle time": [digits(problem.cycle_time) if problem.cycle_time else ""],
        "order strength": [f"{order_strength(list(number), problem.precedences):.3f}", ""],
        "task times": [f"{number[task.id]} {digits(task.time)}" for task in tasks],
        "precedence relations": [f"{number[a]},{number[b]}" for a, b in problem.precedences],
    }
    if problem.staging is not None:
        sections["staging capacity"] = [digits(problem.staging)]
    if any(task.space != 1 for task in tasks):
        sections["task spaces"] = [f"{number[task.id]} {digits(task.space)}" for task in tasks]
    sections |= _rule_sections(problem, number)
    blocks = ("\n".join([f"<{title}>", *lines]) for title, lines in sections.items())
    return "\n\n".join([*blocks, "<end>\n"])


def _rule_sections(problem: Problem, number: dict[str, int]) -> dict[str, list[str]]:
    sections: dict[str, list[str]] = defaultdict(list)
    capacities = [rule for rule in problem.rules if isinstance(rule, Capacity)]
    for rule in problem.rules:
        tasks = [number[task] for task in rule.task_ids]
        if isinstance(rule, Together):
            sections["linked tasks"] += [f"{a},{b}" for a, b in pairwise(tasks)]
        elif isinstance(rule, Apart):
            sections["incompatible tasks"] += [f"{a},{b}" for a, b in combinations(tasks, 2)]
        elif isinstance(rule, NotAt):
            stations = ",".join(map(str, rule.stations))
            sections["tasks excluded from station"].append(f"{tasks[0]}:{stations}")
    for index, rule in enumerate(capacities, 1):
        sections["number of task attributes"] = [str(len(capacities))]
        values = (f"{number[task]},{index}:{digits(n)}" for task, n in rule.amounts.items())
        sections["task attribute values"] += values
        sections["attribute bounds per station"].append(f"{index}:{digits(rule.most)}")
    return sections


def _alb_order(problem: Problem) -> list[Task]:
    """Other programs expect tasks 1 to n. Any other ids are renumbered along the precedences."""
    by_id = {task.id: task for task in problem.tasks}
    numbers = [str(number) for number in range(1, len(by_id) + 1)]
    if by_id.keys() == set(numbers):
        return [by_id[number] for number in numbers]
    return list(problem.ordered_tasks)


def alb_losses(problem: Problem) -> list[str]:
    tasks = _alb_order(problem)
    renumbered = any(task.id != str(number) for number, task in enumerate(tasks, 1))
    lost = {"the ids (the tasks were renumbered)": renumbered}
    return _losses(problem, _HELD, lost, (Together, Apart, NotAt, Capacity))


def task_rows(problem: Problem) -> Rows:
    """A header and a row for each task, without the columns that would say nothing."""
    tasks = problem.tasks
    predecessors = defaultdict(list)
    for before, after in problem.precedences:
        predecessors[after].append(before)
    ids = {task.id for task in tasks}
    columns: dict[str, list[Value]] = {
        "task id": [task.id for task in tasks],
        "name": [task.name for task in tasks],
        "time": [task.time for task in tasks],
        "predecessors": [_listed(predecessors[task.id], ids) for task in tasks],
        "space": [task.space for task in tasks],
        "std dev": [task.std_dev for task in tasks],
        "takt time": [problem.cycle_time] * len(tasks),
        "staging capacity": [problem.staging] * len(tasks),
    }
    unsaid = {"name": "", "space": 1, "std dev": 0, "takt time": None, "staging capacity": None}
    for header, default in unsaid.items():
        if all(value == default for value in columns[header]):
            del columns[header]
    for header, cells in _rule_columns(problem, ids).items():
        columns[header] = [cells.get(task.id, "") for task in tasks]
    return [list(columns), *zip(*columns.values(), strict=True)]


def _rule_columns(problem: Problem, ids: set[str]) -> dict[str, dict[str, Value]]:
    """A task's second rule of a kind goes with its first: it must keep both."""
    partners: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    allowed: dict[str, set[int]] = {}
    barred: dict[str, set[int]] = defaultdict(set)
    for rule in problem.rules:
        if isinstance(rule, Together):
            partners["together with"][rule.tasks[0]] += rule.tasks[1:]
        elif isinstance(rule, Apart):
            for task, other in combinations(rule.tasks, 2):
                partners["apart from"][task].append(other)
        elif isinstance(rule, At):
            both = allowed.get(rule.task, set(rule.stations)) & set(rule.stations)
            allowed[rule.task] = both or set(rule.stations)
            barred[rule.task].update(() if both else rule.stations)
        elif isinstance(rule, NotAt):
            barred[rule.task].update(rule.stations)
    columns: dict[str, dict[str, Value]] = {
        header: {task: _listed(others, ids) for task, others in lists.items()}
        for header, lists in partners.items()
    }
    for header, stations in ("allowed stations", allowed), ("forbidden stations", barred):
        columns[header] = {t: "; ".join(map(str, sorted(s))) for t, s in stations.items() if s}
    columns["current station"] = dict(problem.current or {})
    return {header: cells for header, cells in columns.items() if cells}


def _listed(tasks: list[str], ids: set[str]) -> str:
    """Semicolons, which no spreadsheet takes for a decimal mark; a JSON list for awkward ids."""
    text = "; ".join(tasks)
    if len(tasks) < 2 or (text not in ids and not re.search(r"[;|\n\r；]", "".join(tasks))):
        return text
    return json.dumps(tasks, ensure_ascii=False)


def table_losses(problem: Problem) -> list[str]:
    altered = any(canonical(text_cell(task.id).text) != task.id for task in problem.tasks)
    held = _HELD | {"tasks.name", "tasks.std_dev", "current"}
    return _losses(
        problem,
        held,
        {"ids such as 3.0, or with spaces around them": altered},
        (Together, Apart, At, NotAt),
    )


def _losses(
    problem: Problem, held: set[str], lost: dict[str, bool], rules: tuple[type, ...]
) -> list[str]:
    """``held`` are the fields that a format holds, and ``rules`` the kinds of rule."""
    held = held | {"rules"}
    lost |= {
        f'rules of the kind "{r.kind}"': True for r in problem.rules if not isinstance(r, rules)
    }
    numbers = {number for task in problem.tasks for number in (task.time, task.space)}
    for rule in problem.rules:
        numbers.update((*rule.amounts.values(), rule.most) if isinstance(rule, Capacity) else ())
    numbers.update(filter(None, (problem.cycle_time, problem.staging)))
    unheld = sorted(fields_in_use(problem) - held, key=lambda name: ("." not in name, name))
    lost = lost | {_WORDS.get(name, f'the field "{name}"'): True for name in unheld}
    lost["these numbers exactly"] = not all(map(_survives, numbers))
    return [f"this format cannot hold {what}" for what, applies in lost.items() if applies]


def _survives(number: Fraction) -> bool:
    try:
        return settle(Fraction(f"{float(number):.15g}")) == number
    except InputError:
        return False
