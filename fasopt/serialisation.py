"""A Problem as JSON data, and back.

Both ways follow the fields of the dataclasses, so a new field is stored without a change here, and
one of a type that JSON has no form for is a TypeError.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from functools import cache
from inspect import Parameter, signature
from types import UnionType
from typing import Any, TypeAlias, get_args, get_origin, get_type_hints

from fasopt.errors import InputError
from fasopt.exact import non_negative, plain
from fasopt.problem import Problem
from fasopt.rules import KINDS, Rule
from fasopt.wording import listed

# Given a key, its value as written and that value as a fraction, the number to keep.
Rounding: TypeAlias = Callable[[str, object, Fraction], Fraction]

_LONGEST_NUMBER = 100
_ALWAYS = "cycle_time", "staging", "precedences"
_IN_FULL = *_ALWAYS, "name", "products", "space", "std_dev"
_IDS = "id", "precedences", "tasks", "task", "before", "after"
_NOUNS = dict.fromkeys(_IDS, "a task id") | {"times": "a time", "std_dev": "the standard deviation"}
_NOUNS |= {"stations": "a station", "current": "a station", "values": "a value"}
_NOUNS |= {"amounts": "an amount"} | {
    key: key for key in ("cycle_time", "staging", "least", "most")
}


def problem_to_dict(problem: Problem, *, in_full: bool = False) -> dict[str, Any]:
    """Every field that says something. A number that no short decimal holds is text, as "1/3".

    ``in_full`` is the form inside a stored design: all numbers are text, and the fields of
    format 1 are there even where they hold their defaults.
    """
    content: dict[str, Any] = _dump(problem, in_full)
    return content


def problem_from_dict(content: object) -> Problem:
    """The problem of either form of :func:`problem_to_dict`. Anything else is an InputError."""
    return Problem(**problem_arguments(content))


def problem_arguments(content: object, rounding: Rounding | None = None) -> dict[str, Any]:
    """The arguments of Problem, each checked by itself but not yet against the others."""
    return _arguments(Problem, content, rounding)


def rule_to_dict(rule: Rule) -> dict[str, Any]:
    """A rule as it stands in problem JSON, with its ``kind``."""
    content: dict[str, Any] = _dump(rule, False)
    return content


def rule_from_dict(entry: object) -> Rule:
    """The rule of a JSON object or a TOML table. An unknown kind or key is an InputError."""
    return _rule(entry, None)


def fields_in_use(problem: Problem) -> set[str]:
    """The fields that differ from their defaults, such as "staging" and "tasks.std_dev".

    A format that holds only some fields subtracts those, and so can name the rest as lost.
    """
    used = set(_said(problem))
    return used | {f"tasks.{name}" for task in problem.tasks for name in _said(task)}


@cache
def _shape(kind: type) -> dict[str, tuple[Any, Any]]:
    """The type and the default of each field."""
    hints, parameters = get_type_hints(kind), signature(kind).parameters
    return {f.name: (hints[f.name], parameters[f.name].default) for f in fields(kind)}


def _said(owner: Any) -> list[str]:
    shape = _shape(owner.__class__)
    return [name for name, (_, default) in shape.items() if getattr(owner, name) != default]


def _dump(value: Any, in_full: bool) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Fraction):
        short = 10**9 % value.denominator == 0 and Fraction(str(plain(value))) == value
        return plain(value) if short and not in_full else str(value)
    if isinstance(value, tuple):
        return [_dump(item, in_full) for item in value]
    if isinstance(value, Mapping):
        return {task: _dump(item, in_full) for task, item in value.items()}
    if not is_dataclass(value):
        raise TypeError(f"a {type(value).__name__} has no form in JSON")
    if isinstance(value, Rule):
        given = ((f.name, getattr(value, f.name)) for f in fields(value))
        return {"kind": value.kind} | {k: _dump(v, in_full) for k, v in given if v is not None}
    kept = {*_said(value), *(_IN_FULL if in_full else _ALWAYS)}
    return {f.name: _dump(getattr(value, f.name), in_full) for f in fields(value) if f.name in kept}


def _arguments(kind: type, entry: object, rounding: Rounding | None) -> dict[str, Any]:
    shape = _shape(kind)
    required = [name for name, (_, default) in shape.items() if default is Parameter.empty]
    if not isinstance(entry, Mapping):
        raise InputError(f"expected an object with {' and '.join(required)}")
    for key in entry:
        if key not in shape:
            close = get_close_matches(str(key).lower()[:50], shape, n=1)
            hint = (
                f'; did you mean "{close[0]}"?'
                if close
                else f"; the keys are {listed(list(shape))}"
            )
            raise InputError(f"""unknown key "{" ".join(str(key)[:60].split())}"{hint}""")
    for key in required:
        if entry.get(key) is None:
            raise InputError(f'"{key}" is missing')
    return {
        key: _load(shape[key][0], value, key, rounding)
        for key, value in entry.items()
        if not (key == "name" and value is None)
    }


def _load(hint: Any, value: Any, key: str, rounding: Rounding | None) -> Any:
    what = _NOUNS.get(key, f"the {key}")
    if get_origin(hint) is UnionType:
        hint = str if isinstance(value, str) and str in get_args(hint) else get_args(hint)[0]
        return None if value is None else _load(hint, value, key, rounding)
    if get_origin(hint) is tuple:
        return _items(get_args(hint), value, key, rounding)
    if get_origin(hint) is Mapping:
        if not isinstance(value, Mapping):
            raise InputError(f'"{key}" must be an object with a key for each task')
        pairs = ((task, item) for task, item in value.items() if item is not None)
        return {task: _load(get_args(hint)[1], item, key, rounding) for task, item in pairs}
    if hint is str:
        return _text(value, what, or_number=key in (*_IDS, "values"))
    if hint is Rule:
        return _rule(value, rounding)
    if hint in (Fraction, int):
        if type(value) not in (int, float, Decimal, str) or len(str(value)) > _LONGEST_NUMBER:
            raise InputError(f"{what} must be a number")
        if hint is int:
            return value  # whoever takes it knows its range
        number = non_negative(value, what)
        return rounding(key, value, number) if rounding else number
    return hint(**_arguments(hint, value, rounding))


def _rule(entry: object, rounding: Rounding | None) -> Rule:
    kinds = f"the kinds are {listed(list(KINDS))}"
    if not isinstance(entry, Mapping) or "kind" not in entry:
        raise InputError(f'a rule is an object with a "kind"; {kinds}')
    if not isinstance(name := entry["kind"], str) or name not in KINDS:
        raise InputError(f"there is no kind of rule {name!r:.60}; {kinds}")
    keys = {key: value for key, value in entry.items() if key != "kind"}
    return KINDS[name](**_arguments(KINDS[name], keys, rounding))


def _items(hints: tuple[Any, ...], value: Any, key: str, rounding: Rounding | None) -> Any:
    is_list = isinstance(value, list | tuple)
    if hints[-1] is not ...:
        if not is_list or len(value) != len(hints):
            noun = "tasks" if key == "precedences" else "items"
            raise InputError(f'expected two {noun}, as in ["1", "2"]')
        return tuple(_load(h, item, key, rounding) for h, item in zip(hints, value, strict=True))
    if not is_list:
        raise InputError(f'"{key}" must be a list')
    items = []
    for index, item in enumerate(value):
        try:
            items.append(_load(hints[0], item, key, rounding))
        except InputError as error:
            error.place = f"{key}[{index}]"  # the outermost list has the last word
            raise
    return tuple(items)


def _text(value: object, what: str, *, or_number: bool) -> str:
    if or_number and type(value) in (int, float, Decimal):
        return re.sub(r"\.0*$", "", str(value))
    if not isinstance(value, str) or re.search("[\ud800-\udfff]", value):
        raise InputError(f"{what} must be text")
    return value
