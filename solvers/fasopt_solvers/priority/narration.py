"""A rule's work as a course asks to see it: the ranking, a row for each step, and the totals."""

from collections.abc import Iterator, Sequence

from fasopt.backend import Instance
from fasopt.exact import show
from fasopt.tracing import Step
from fasopt.wording import counted
from fasopt_solvers.priority.filling import Filling
from fasopt_solvers.priority.rules import COMSOAL, Rule

_MOST_LISTED = 12


def narrate(instance: Instance, rule: Rule, order: Sequence[int], passes: int) -> Iterator[Step]:
    """Go through the pass that placed the tasks in this order again."""
    ids = instance.ids or [str(task) for task in range(instance.size)]
    limits = f"Cycle time {_time(instance, instance.cycle_time)}"
    if instance.staging:
        limits += f", staging capacity {show(instance.staging * instance.space_unit)}"
    text = f"{rule.title}: of the ready tasks that fit, take {rule.choice}. {limits}."
    if rule is COMSOAL:
        text += f" This is the best of {passes} {'pass' if passes == 1 else 'passes'}."
    yield Step(kind="start", text=text)
    if rule is not COMSOAL:
        yield from (Step(kind="note", text=row) for row in ["", *_ranking(instance, rule, ids)])
    filling = Filling(instance, range(instance.size) if rule is COMSOAL else rule.ranking(instance))
    header = ["station", "time left", "space left", "assign", "ready (and too large)"]
    rows: list[list[str]] = []
    placed: list[tuple[str | None, int]] = []

    def add_row(task: str | None) -> None:
        fitting = set(filling.fitting())
        names = [ids[j] if j in fitting else f"({ids[j]})" for j in filling.ready[:_MOST_LISTED]]
        more = len(filling.ready) - len(names)
        space = show(filling.space_left * instance.space_unit)
        left = [str(filling.station + 1), _time(instance, filling.time_left), space]
        rows.append([*left, task or "-", " ".join(names) + (f" and {more} more" if more else "")])
        placed.append((task, filling.station + 1))

    for task in order:
        if task not in filling.fitting():
            add_row(None)
            filling.open_station()
        add_row(ids[task])
        filling.place(task)
    add_row(None)
    table = [row if instance.staging else row[:2] + row[3:] for row in [header, *rows]]
    title, *texts = _aligned(table, words=(len(table[0]) - 2, len(table[0]) - 1))
    yield from (Step(kind="note", text=row) for row in ("", title))
    for text, (name, station) in zip(texts, placed, strict=True):
        yield Step(kind="assign" if name else "close", text=text, task=name, station=station)
    yield Step(kind="note", text="")
    yield Step(kind="line", text=_totals(instance, filling.station + 1))


def _ranking(instance: Instance, rule: Rule, ids: Sequence[str]) -> list[str]:
    values, rows = rule.values(instance), [["rank", "task", "time", rule.measure]]
    for rank, task in enumerate(rule.ranking(instance), 1):
        value = _time(instance, values[task]) if rule.in_time else str(values[task])
        rows.append([str(rank), ids[task], _time(instance, instance.times[task]), value])
    return _aligned([row[:3] for row in rows] if rule.measure == "time" else rows, words=(1,))


def _totals(instance: Instance, stations: int) -> str:
    work, offered = sum(instance.times), stations * instance.cycle_time
    return (
        f"{counted(stations, 'station')}, idle time {_time(instance, offered - work)}. Efficiency "
        f"{_time(instance, work)} / ({stations} × {_time(instance, instance.cycle_time)}) = "
        f"{work / offered:.1%}, balance delay {1 - work / offered:.1%}."
    )


def _time(instance: Instance, units: int) -> str:
    return show(units * instance.time_unit)


def _aligned(rows: list[list[str]], *, words: tuple[int, ...]) -> list[str]:
    """Numbers to the right, and the columns of ``words`` to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if column in words else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
