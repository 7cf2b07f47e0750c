"""The options that say how to read a file."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypedDict

from fasopt.errors import InputError
from fasopt.exact import Number, positive
from fasopt.files import StrPath
from fasopt.readers.size_limits import MOST_DECIMALS
from fasopt.readers.words.vocabulary import SECONDS_IN, Role, fold, squash


class ReadKeywords(TypedDict, total=False):
    """Every option of :func:`fasopt.read`.

    Keyword Args:
        cycle_time: The time that a station has for a unit. It overrides the file's.
        staging: The staging capacity of a station. It overrides the file's.
        demand: Units a period; with ``period``, in place of ``cycle_time``.
        period: The working time in which to meet the demand. Without ``demand``, the weights of
            ``mix`` are the demands.
        mix: Each product's column or file, with its weight: ``{"basic": 3, "deluxe": 1}`` or
            ``"basic=3,deluxe=1"``.
        sheet: The sheet of tasks, by name or by number from 1.
        header_row: From 1, or 0 for a table without a header.
        id_column: The ids. Any column is given by its header, its letter or its number from 1,
            or as "none".
        name_column: The descriptions.
        time_column: The task times.
        predecessors_column: The lists of earlier tasks.
        successors_column: The lists of later tasks.
        space_column: The staging spaces.
        std_dev_column: The standard deviations of the times.
        type_column: The machine types.
        machine_type: Read only the tasks of this type.
        precedences: A file of arcs, or a sheet of the same workbook.
        ignore: Sections, sheets, columns and rows ("rows 5-7") to leave out.
        hidden_rows: "keep" or "skip", for hidden and struck-through rows.
        time_unit: "s", "min", "h" and so on: what times that carry a unit become.
        round_times: Round the times to this many decimals.
        clock: "mm:ss" or "h:mm": what 1:30 means.
        dash: "range" or "list": what 3-5 means among predecessors.
        decimal: The decimal mark, "." or ",".
        encoding: Of a text file, such as "cp1254".
    """

    cycle_time: Number | None
    staging: Number | None
    demand: Number | None
    period: Number | None
    mix: Mapping[str, Number] | str | None
    sheet: str | int | None
    header_row: int | None
    id_column: str | int | None
    name_column: str | int | None
    time_column: str | int | None
    predecessors_column: str | int | None
    successors_column: str | int | None
    space_column: str | int | None
    std_dev_column: str | int | None
    type_column: str | int | None
    machine_type: str | None
    precedences: StrPath | None
    ignore: Sequence[str] | str | None
    hidden_rows: str | None
    time_unit: str | None
    round_times: int | None
    clock: str | None
    dash: str | None
    decimal: str | None
    encoding: str | None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords, checked and in the form that the readers use."""

    cycle_time: Fraction | None = None
    staging: Fraction | None = None
    mix: Mapping[str, Fraction] = field(default_factory=dict)
    sheet: str | None = None
    header_row: int | None = None
    columns: Mapping[Role, str] = field(default_factory=dict)
    machine_type: str | None = None
    precedences: str | None = None
    ignore: tuple[str, ...] = ()
    hidden_rows: str | None = None
    time_unit: Fraction | None = None  # in seconds
    round_times: int | None = None
    clock: str | None = None
    dash: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        given = {key: value for key, value in keywords.items() if value is not None}
        mix = _mix(given["mix"]) if "mix" in given else {}
        columns = {role: _text(given, f"{role}_column") for role in Role}
        return cls(
            cycle_time=_cycle_time(given, mix),
            staging=positive(given["staging"], "--staging") if "staging" in given else None,
            mix=mix,
            sheet=_text(given, "sheet"),
            header_row=_whole(given, "header_row", 2**20),
            columns={role: column for role, column in columns.items() if column is not None},
            machine_type=_text(given, "machine_type"),
            precedences=_text(given, "precedences"),
            ignore=_ignored(given.get("ignore", ())),
            hidden_rows=_choice(given, "hidden_rows", "keep", "skip"),
            time_unit=_time_unit(_text(given, "time_unit")),
            round_times=_whole(given, "round_times", MOST_DECIMALS),
            clock=_choice(given, "clock", "mm:ss", "h:mm"),
            dash=_choice(given, "dash", "range", "list"),
            decimal=_choice(given, "decimal", ".", ","),
            encoding=_text(given, "encoding"),
        )

    def ignores(self, name: str) -> bool:
        return any(squash(name) == squash(ignored) != "" for ignored in self.ignore)

    def ignores_row(self, number: int) -> bool:
        spans = (re.fullmatch(r"rows? ?(\d{1,9})(?:-(\d{1,9}))?", name) for name in self.ignore)
        return any(int(span[1]) <= number <= int(span[2] or span[1]) for span in spans if span)


def flag(keyword: str) -> str:
    """A keyword as the command line spells it, which is how messages name it."""
    return "--" + keyword.replace("_", "-")


def _text(given: Mapping[str, Any], key: str) -> str | None:
    if key not in given:
        return None
    value = given[key]
    if type(value) is bool or not isinstance(value, str | int | os.PathLike) or value == "":
        raise InputError(f"{flag(key)} must be a name, not {value!r}")
    return str(value)


def _whole(given: Mapping[str, Any], key: str, most: int) -> int | None:
    value = given.get(key)
    if value is None or (type(value) is int and 0 <= value <= most):
        return value
    raise InputError(f"{flag(key)} must be a whole number from 0 to {most:,}, not {value!r}")


def _choice(given: Mapping[str, Any], key: str, first: str, second: str) -> str | None:
    value = _text(given, key)
    if value not in (None, first, second):
        raise InputError(f'{flag(key)} must be "{first}" or "{second}", not {value!r}')
    return value


def _ignored(names: object) -> tuple[str, ...]:
    listed = [names] if isinstance(names, str) else names
    if not isinstance(listed, Sequence) or not all(isinstance(name, str) for name in listed):
        raise InputError(f"--ignore must be a name or a list of names, not {names!r}")
    return tuple(name.strip().lower() for name in listed)


def _time_unit(name: str | None) -> Fraction | None:
    if name is not None and fold(name) not in SECONDS_IN:
        raise InputError(f"--time-unit must be ms, s, cmin, min, h or tmu, not {name!r}")
    return None if name is None else SECONDS_IN[fold(name)]


def _mix(mix: object) -> dict[str, Fraction]:
    if isinstance(mix, str):
        parts = [part.rpartition("=") for part in re.split("[,;]", mix) if part.strip()]
        pairs = [(name.strip(), weight.strip(" %")) for name, _, weight in parts]
    else:
        pairs = list(mix.items()) if isinstance(mix, Mapping) else []
    if pairs and not any(name for name, _ in pairs):  # bare weights go with files, in order
        pairs = [(f"#{number}", weight) for number, (_, weight) in enumerate(pairs, 1)]
    names = {str(name).casefold() for name, _ in pairs}
    if not pairs or "" in names or len(names) < len(pairs):
        raise InputError(f"--mix must name each product once, as in basic=3,deluxe=1, not {mix!r}")
    return {str(name): positive(weight, f"the weight of {name} in --mix") for name, weight in pairs}


def _cycle_time(given: Mapping[str, Any], mix: Mapping[str, Fraction]) -> Fraction | None:
    if "cycle_time" in given:
        if "demand" in given or "period" in given:
            raise InputError("give either --cycle-time, or --demand with --period, not both")
        return positive(given["cycle_time"], "the cycle time")
    if "period" in given and ("demand" in given or mix):
        demand = positive(given.get("demand", sum(mix.values())), "the demand")
        return positive(given["period"], "the period") / demand
    if "demand" in given or "period" in given:
        raise InputError("--demand and --period go together: the cycle time is period / demand")
    return None
