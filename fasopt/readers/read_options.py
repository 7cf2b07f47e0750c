"""The options that say how to read a file."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from fasopt.errors import InputError
from fasopt.exact import measured, non_negative, positive
from fasopt.problem import MOST_MACHINES
from fasopt.readers.cells.delimited import SEPARATOR_NAMES
from fasopt.readers.size_limits import MOST_DECIMALS
from fasopt.readers.words.quantities import Duration, read_duration
from fasopt.readers.words.vocabulary import SECONDS_IN, Role, fold, squash
from fasopt.rules import Rule
from fasopt.rules.base import whole_number

_NAMES = (str, int, os.PathLike)
_SEPARATORS = {name: mark for mark, name in SEPARATOR_NAMES.items()} | {"\\t": "\t", "pipe": "|"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords, checked and in the form that the readers use."""

    cycle_time: Duration | None = None
    staging: Fraction | None = None
    mix: Mapping[str, Fraction] = field(default_factory=dict)
    sheet: str | None = None
    header_row: int | None = None
    columns: Mapping[Role, str] = field(default_factory=dict)
    machine_type: str | None = None
    allowance: Fraction | None = None  # as a share of every time
    per_station: Mapping[str, int] = field(default_factory=dict)
    limits: Mapping[str, Fraction] = field(default_factory=dict)
    product_limit: Duration | Fraction | None = None  # a fraction is a share of the cycle time
    rules: str | tuple[Rule, ...] = ()
    duplicate: int | str | None = None
    in_order: bool = False
    precedences: Any = None  # text is a file or a sheet
    arc_direction: str | None = None
    ignore: tuple[str, ...] = ()
    hidden_rows: str | None = None
    time_unit: Fraction | None = None  # in seconds
    round_times: int | None = None
    clock: str | None = None
    dash: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        given = {key: value for key, value in keywords.items() if value is not None}
        mix = _mix(given["mix"]) if "mix" in given else {}
        columns = {role: _text(given, f"{role}_column") for role in Role}
        allowance, columns[Role.ALLOWANCE] = _allowance(given.get("allowance"))
        if columns[Role.VARIANCE] and (columns[Role.STD_DEV] or "none").lower() != "none":
            raise InputError("give either --std-dev-column or --variance-column, not both")
        arcs = given.get("precedences")
        return cls(
            cycle_time=_cycle_time(given, mix),
            staging=positive(given["staging"], "--staging") if "staging" in given else None,
            mix=mix,
            sheet=_text(given, "sheet"),
            header_row=_whole(given, "header_row", 2**20),
            columns={role: column for role, column in columns.items() if column is not None},
            machine_type=_text(given, "machine_type"),
            allowance=allowance,
            per_station={
                column: whole_number(1 if most is None else most, f"N in --per-station {column}", 1)
                for column, most in _pairs(given, "per_station")
            },
            limits={column: _limit(column, most) for column, most in _pairs(given, "limit")},
            product_limit=_product_limit(given.get("product_limit")),
            rules=_rules(given),
            duplicate=_duplicate(given.get("duplicate")),
            in_order=bool(given.get("in_order")),
            precedences=_text(given, "precedences") if isinstance(arcs, _NAMES) else arcs,
            arc_direction=_choice(given, "arc_direction", "forward", "backward"),
            separator=_separator(_text(given, "separator")),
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

    def ignores_place(self, place: str) -> bool:
        """Whether "row 7" or "column C" is ignored, alone or within "rows 5-9" or "columns B-D"."""
        axis, _, at = place.lower().partition(" ")
        pattern = r"(?:row|line)s? ?(\d{1,9})(?:-(\d{1,9}))?"
        pattern = pattern if axis == "row" else r"columns? ([a-z]{1,3})(?:[-:]([a-z]{1,3}))?"
        spans = filter(None, (re.fullmatch(pattern, name) for name in self.ignore))
        return any(_rank(s[1]) <= _rank(at) <= _rank(s[2] or s[1]) for s in spans)


def _rank(position: str) -> tuple[int, str]:
    return len(position.lstrip("0")), position.lstrip("0")


def column_flag(role: Role) -> str:
    return "--allowance" if role is Role.ALLOWANCE else flag(f"{role}_column")


def flag(keyword: str) -> str:
    """A keyword as the command line spells it, which is how messages name it."""
    return "--" + keyword.replace("_", "-")


def _text(given: Mapping[str, Any], key: str) -> str | None:
    if key not in given:
        return None
    value = given[key]
    if type(value) is bool or not isinstance(value, _NAMES) or value == "":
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


def _cycle_time(given: Mapping[str, Any], mix: Mapping[str, Fraction]) -> Duration | None:
    if "cycle_time" in given:
        if "demand" in given or "period" in given:
            raise InputError("give either --cycle-time, or --demand with --period, not both")
        return read_duration(measured(given["cycle_time"]), "the cycle time")
    if "period" in given and ("demand" in given or mix):
        demand = positive(given.get("demand", sum(mix.values())), "the demand")
        period = read_duration(given["period"], "the period")
        return period._replace(amount=period.amount / demand)
    if "demand" in given or "period" in given:
        raise InputError("--demand and --period go together: the cycle time is period / demand")
    return None


def _allowance(value: object) -> tuple[Fraction | None, str | None]:
    """A share of every time, or else a column."""
    text = str(value).strip()
    if value is None or not re.fullmatch(r"[-+]?[0-9.,]+ ?%?", text):
        return None, None if value is None else text
    percent = non_negative(text.rstrip("% ").replace(",", "."), "--allowance")
    if 0 < percent < 2 and not text.endswith("%"):
        raise InputError(f"--allowance {text} may be a share or a factor. Write it as in 15%")
    return percent / 100, None


def _pairs(given: Mapping[str, Any], key: str) -> list[tuple[str, Any]]:
    """Each column of an option such as ``--limit Weight=20``, with its number or None."""
    value = given.get(key, ())
    if isinstance(value, Mapping):
        return [(str(column), number) for column, number in value.items()]
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"{flag(key)} must be text such as COLUMN=2, or a list of it")
    parts = [text.rpartition("=") for text in texts]
    pairs = [(name.strip(), last.strip()) if sign else (last, None) for name, sign, last in parts]
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"{flag(key)} names a column twice")
    return list(pairs)


def _limit(column: str, most: Any) -> Fraction:
    if most is None:
        raise InputError(f'--limit needs the most that a station may have, as in "{column}=20"')
    return non_negative(most, f"the limit on {column}")


def _product_limit(value: Any) -> Duration | Fraction | None:
    if isinstance(value, str) and value.strip().endswith("%"):
        return positive(value.strip("% "), "--product-limit") / 100
    return None if value is None else read_duration(value, "--product-limit")


def _rules(given: Mapping[str, Any]) -> str | tuple[Rule, ...]:
    value = given.get("rules", ())
    if isinstance(value, _NAMES):
        return _text(given, "rules") or ()
    if not all(isinstance(rule, Rule) for rule in tuple(value)):
        raise InputError("rules must be a file, or a list of rules from fasopt.rules")
    return tuple(value)


def _duplicate(value: Any) -> int | str | None:
    if value in (None, "needed"):
        return None if value is None else "needed"
    if not re.fullmatch("[0-9]{1,4}", str(value)) or not 1 <= int(value) <= MOST_MACHINES:
        wanted = f'"needed" or a whole number from 1 to {MOST_MACHINES:,}'
        raise InputError(f"--duplicate must be {wanted}, not {value!r}")
    return int(value)


def _separator(name: str | None) -> str | None:
    mark = name and _SEPARATORS.get(name.lower(), name)
    if mark is None or mark in SEPARATOR_NAMES or re.fullmatch(r'[^\w"\r\n\0]', mark):
        return mark
    raise InputError(f'--separator must be one sign, "tab" or "space", not {name!r}')
