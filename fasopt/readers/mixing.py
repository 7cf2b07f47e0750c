"""Mixed models: the aggregate product of section 2 of Lee and Johnson (1988)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from operator import itemgetter
from pathlib import PurePath
from typing import TypeVar

from fasopt.errors import InputError
from fasopt.problem import Product, Task
from fasopt.readers.log import Log, quote, quote_all
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.read_options import flag
from fasopt.readers.words.ids import Ids, loose
from fasopt.readers.words.vocabulary import squash
from fasopt.rules import Capacity, Kinds

_Value = TypeVar("_Value")


def weighted_mean(values: Sequence[Fraction], weights: Sequence[Fraction]) -> Fraction:
    if len(values) == 1:
        return values[0]
    total = sum((value * weight for value, weight in zip(values, weights, strict=True)), Fraction())
    return total / sum(weights)


def weights_of_files(files: list[str], mix: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """Each file's product and weight, in the order of the files."""
    stems = [PurePath(file).stem for file in files]
    if list(mix) == [f"#{number}" for number in range(1, len(files) + 1)]:
        names = stems if len(set(stems)) == len(stems) else files
        weights = dict(zip(names, mix.values(), strict=True))
    else:
        weights = {
            name: weight
            for file, stem in zip(files, stems, strict=True)
            for name, weight in mix.items()
            if name in (file, PurePath(file).name) or squash(name) == squash(stem)
        }
    if not len(weights) == len(files) == len(mix):
        example = ",".join(f"{stem}=1" for stem in stems)
        raise InputError(
            f"each of several files is a product, and needs a weight, as in --mix {example}"
        )
    return weights


def merge(
    parts: list[tuple[PartialProblem, Log]], weights: Mapping[str, Fraction]
) -> PartialProblem:
    """One draft of the drafts of several products, whose tasks are matched by id."""
    merged = PartialProblem()
    for draft, log in parts:
        _check_ids(draft, merged, log)
        for task in draft.tasks.values():
            if task.id not in merged.tasks:
                merged.add_task(task, draft.places[task.id])
            _merge_type(task.id, draft, merged, log)
        for (before, after), origin in draft.arcs.items():
            merged.add_arc(before, after, origin)
        _merge_rules(draft, merged, log)
    drafts = [draft for draft, _ in parts]
    for key in merged.tasks:
        own = [draft.tasks.get(key) or Task(key, 0, space=0) for draft in drafts]
        merged.tasks[key] = _aggregate(own, list(weights.values()))
    for draft, (name, weight) in zip(drafts, weights.items(), strict=True):
        times = (draft.tasks[task].time if task in draft.tasks else 0 for task in merged.tasks)
        merged.products.append(Product(name, weight, times))
    merged.time_unit = _shared(parts, "time_unit")
    merged.cycle_time = _shared(parts, "cycle_time")
    merged.staging = _shared(parts, "staging")
    return merged


def reweigh(draft: PartialProblem, mix: Mapping[str, Fraction], log: Log) -> None:
    """Apply another mix to products that came with their own weights."""
    if not draft.products:
        raise InputError("--mix needs a time column for each product, or a file for each")
    known = {product.name.casefold(): product for product in draft.products}
    for name in mix:
        if name.casefold() not in known:
            names = quote_all([product.name for product in draft.products])
            raise InputError(f"--mix: there is no product {quote(name)}; the products are {names}")
    for product in draft.products:
        if product.name.casefold() not in map(str.casefold, mix) and not log.ignores(product.name):
            log.leave_out(f"product {quote(product.name)}", "it is not in --mix")
    draft.products = [Product(name, mix[name], known[name.casefold()].times) for name in mix]
    for index, task in enumerate(draft.tasks.values()):
        time = weighted_mean([own.times[index] for own in draft.products], list(mix.values()))
        draft.tasks[task.id] = replace(task, time=time)


def _aggregate(own: list[Task], weights: list[Fraction]) -> Task:
    """The station must stage the parts of whichever product comes, so space is the largest."""
    return Task(
        own[0].id,
        weighted_mean([task.time for task in own], weights),
        space=max(task.space for task in own),
        name=next((task.name for task in own if task.name), ""),
        std_dev=weighted_mean([task.std_dev for task in own], weights),
        notes=dict(note for task in reversed(own) for note in task.notes).items(),
    )


def _merge_rules(draft: PartialProblem, merged: PartialProblem, log: Log) -> None:
    """A column that each file has is one rule over the tasks of all, with the larger amounts."""
    named = {
        (r.kind, r.name): i for i, r in enumerate(merged.rules) if isinstance(r, Kinds | Capacity)
    }
    for rule in draft.rules:
        index = named.get((rule.kind, getattr(rule, "name", "")))
        twin = None if index is None else merged.rules[index]
        if index is not None and isinstance(rule, Kinds) and isinstance(twin, Kinds):
            values = _united(twin.values, rule.values, rule.name, log)
            merged.rules[index] = Kinds(rule.name, values, most=min(rule.most, twin.most))
        elif index is not None and isinstance(rule, Capacity) and isinstance(twin, Capacity):
            larger = dict(sorted([*twin.amounts.items(), *rule.amounts.items()], key=itemgetter(1)))
            merged.rules[index] = Capacity(rule.name, larger, min(rule.most, twin.most))
        else:
            merged.rules.append(rule)
    merged.current = _united(merged.current or {}, draft.current or {}, "the station", log) or None
    merged.others |= draft.others


def _united(
    first: Mapping[str, _Value], second: Mapping[str, _Value], what: str, log: Log
) -> dict[str, _Value]:
    for task in first.keys() & second.keys():
        if first[task] != second[task]:
            cause = (
                f"{what} of task {task} is {second[task]} here, and {first[task]} in another file"
            )
            raise log.error(cause)
    return {**first, **second}


def _check_ids(draft: PartialProblem, merged: PartialProblem, log: Log) -> None:
    """Tasks are matched by id, so look for signs that the files do not number them alike."""
    earlier = Ids(merged.tasks)
    for task in draft.tasks.values():
        if (twin := earlier.find(task.id)) is None:
            continue
        file, place = merged.places[twin][0], draft.places[task.id][1]
        if twin != task.id and twin not in draft.tasks:
            raise log.error(f"{quote(task.id)} is {quote(twin)} in {file}. Write it alike", place)
        name = merged.tasks[twin].name
        if twin == task.id and name and task.name and loose(name) != loose(task.name):
            log.warn(
                f"task {task.id} is {quote(task.name)} here and {quote(name)} in {file}; "
                "they were taken for one task",
                place,
                topic="tasks have another name in another file",
            )


def _merge_type(task: str, draft: PartialProblem, merged: PartialProblem, log: Log) -> None:
    if task in draft.machine_types:
        own = draft.machine_types[task]
        known = merged.machine_types[task] = merged.machine_types.get(task) or own
        if own and loose(own) != loose(known):
            cause = f"task {task} is for {quote(own)} here, and for {quote(known)} in another file"
            raise log.error(cause, draft.places[task][1])


def _shared(parts: list[tuple[PartialProblem, Log]], setting: str) -> Fraction | None:
    files: dict[Fraction | None, str] = {getattr(draft, setting): log.file for draft, log in parts}
    files.pop(None, None)
    if len(files) > 1:
        what = setting.replace("_", " ")
        raise InputError(
            f"{' and '.join(files.values())} differ in their {what}. Give {flag(setting)}"
        )
    return next(iter(files), None)
