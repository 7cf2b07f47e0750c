"""Splitting a problem into one for each machine type."""

from collections import defaultdict
from collections.abc import Sequence

from fasopt.errors import InputError
from fasopt.precedence import topological_order
from fasopt.problem import Problem, Product
from fasopt.readers.log import quote, quote_all
from fasopt.readers.partial_problem import Arc, PartialProblem
from fasopt.readers.words.ids import loose
from fasopt.rules import Apart, Capacity, Kinds, Rule
from fasopt.serialisation import rule_from_dict, rule_to_dict


class NoTypeColumn(InputError):
    """The file does not say which machine type does each task."""


def split(draft: PartialProblem, whole: Problem, order: Sequence[str] | None) -> dict[str, Problem]:
    """Each type's problem, in an order in which a product can visit the types."""
    types = _types(draft, order or ())
    names = list(dict.fromkeys(types.values()))
    crossing = {arc: (types[arc[0]], types[arc[1]]) for arc in draft.arcs}
    crossing = {arc: pair for arc, pair in crossing.items() if pair[0] != pair[1]}
    if order is None:
        order = _visiting_order(names, crossing)
    else:
        _check_names(order, names)
    rank = {name: index for index, name in enumerate(order)}
    for (before, after), (first, second) in crossing.items():
        if rank[first] > rank[second]:
            file, place = draft.arcs[before, after]
            raise InputError(
                f"task {before} ({first}) must precede task {after} ({second}), "
                f"but {second} is visited before {first}",
                file=file,
                place=place,
            )
    return {name: _part(whole, types, name) for name in order}


def select(draft: PartialProblem, whole: Problem, name: str) -> Problem:
    types = _types(draft, [name])
    if name not in types.values():
        _check_names([name], list(dict.fromkeys(types.values())))
    return _part(whole, types, name)


def _types(draft: PartialProblem, spellings: Sequence[str]) -> dict[str, str]:
    """Each task's type, spelt as the caller does or else as the table first does."""
    if not draft.machine_types:
        raise NoTypeColumn("no column of machine types was found. Name it with --type-column")
    spelt = {loose(name): name for name in spellings}
    types = {}
    for task, (file, place) in draft.places.items():
        if not (name := draft.machine_types.get(task)):
            raise InputError(f"task {task} has no machine type", file=file, place=place)
        types[task] = spelt.setdefault(loose(name), name)
    return types


def _check_names(order: Sequence[str], names: list[str]) -> None:
    for name in order:
        if name not in names:
            raise InputError(
                f"no task has the type {quote(name)}; the types are {quote_all(names)}"
            )
    if missing := [name for name in names if name not in order]:
        raise InputError(f"there are also tasks of the type {quote_all(missing)}")


def _visiting_order(names: list[str], crossing: dict[Arc, tuple[str, str]]) -> list[str]:
    try:
        return [names[index] for index in topological_order(names, set(crossing.values()))]
    except InputError as error:
        examples = {pair: arc for arc, pair in crossing.items()}
        arcs = [
            f"{before} ({first}) precedes {after} ({second})"
            for (first, second), (before, after) in examples.items()
            if f"{first} -> {second}" in error.cause
        ]
        raise InputError(
            f"each machine type is visited once, but no order of them works: {', and '.join(arcs)}"
        ) from None


def _part(whole: Problem, types: dict[str, str], name: str) -> Problem:
    kept = [index for index, task in enumerate(whole.tasks) if types[task.id] == name]
    ids = {whole.tasks[index].id for index in kept}
    rules = (rule_within(rule, types, name) for rule in whole.rules)
    return whole.replace(
        tasks=[whole.tasks[index] for index in kept],
        precedences=_arcs_within(whole, ids),
        rules=filter(None, rules),
        current={task: n for task, n in (whole.current or {}).items() if task in ids} or None,
        products=[
            Product(product.name, product.weight, (product.times[index] for index in kept))
            for product in whole.products
        ],
    )


def rule_within(rule: Rule, types: dict[str, str], name: str) -> Rule | None:
    """What a rule asks of one type's stations. Tasks of two types never share a station."""
    own = {task for task in rule.task_ids if types[task] == name}
    if own == set(rule.task_ids):
        return rule
    if not own or (isinstance(rule, Apart) and len(own) == 1):
        return None
    if not isinstance(rule, Apart | Kinds | Capacity):
        kinds = quote_all(list(dict.fromkeys(types[task] for task in rule.task_ids)))
        raise InputError(f"the rule that {rule} joins the types {kinds}, whose lines are separate")
    content = rule_to_dict(rule)
    for key, value in content.items():
        if isinstance(value, dict):
            content[key] = {task: item for task, item in value.items() if task in own}
        elif isinstance(value, list):
            content[key] = [task for task in value if task in own]
    return rule_from_dict(content)


def _arcs_within(whole: Problem, kept: set[str]) -> list[Arc]:
    """The arcs among the kept tasks, with those that pass through other tasks on the way."""
    predecessors = defaultdict(list)
    for before, after in whole.precedences:
        predecessors[after].append(before)
    nearest: dict[str, set[str]] = {}  # the kept tasks that lead to a task through no other
    arcs = [arc for arc in whole.precedences if kept.issuperset(arc)]
    for task in whole.ordered_tasks:
        own = predecessors[task.id]
        indirect = set[str]().union(*(nearest[other] for other in own if other not in kept))
        if task.id in kept:
            arcs += [(before, task.id) for before in sorted(indirect)]
        else:
            nearest[task.id] = indirect | kept.intersection(own)
    return arcs
