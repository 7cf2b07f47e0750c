"""The keys of a design file, and what to say when they are wrong."""

import difflib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, TypeAlias, cast, get_type_hints

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError, create_model
from pydantic_core import ErrorDetails

from fasopt.errors import InputError
from fasopt.exact import non_negative, positive
from fasopt.queueing import AgvMode
from fasopt.readers.keywords import ReadKeywords

Key: TypeAlias = Sequence[str | int]
"""The way to a value, as in ("machine_types", 1, "cost")."""

_Positive = Annotated[Fraction, PlainValidator(lambda value: positive(_shown(value), "it"))]
_Amount = Annotated[Fraction, PlainValidator(lambda value: non_negative(_shown(value), "it"))]
_Mode = Annotated[AgvMode, PlainValidator(lambda value: AgvMode.of(str(value)))]
_Lines = Annotated[int, Field(ge=1)]
_Tooling = Annotated[Fraction | dict[str, Fraction], PlainValidator(lambda value: _tooling(value))]
_Files = str | Annotated[list[str], Field(min_length=1)]

_PACE = "demand", "period", "cycle_time"  # of the whole system, and never of one table
_READER_FIELDS: dict[str, Any] = {
    key: (hint, None) for key, hint in get_type_hints(ReadKeywords).items() if key not in _PACE
} | {
    "staging": (_Positive | None, None),
    "rules": (str | list[dict[str, Any]] | None, None),
    "product_limit": (int | Decimal | str | None, None),
    "duplicate": (int | str | None, None),
}
READER_KEYS = frozenset(_READER_FIELDS)


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, arbitrary_types_allowed=True)


class Handling(_Table):
    transfer_time: _Amount = Fraction()
    agv_mode: _Mode = AgvMode.DEDICATED


class Prices(_Table):
    pallet: _Amount = Fraction()
    agv: _Amount = Fraction()
    buffer: _Amount = Fraction()
    tooling: _Amount = Fraction()


_Reading = create_model("_Reading", __base__=_Table, **_READER_FIELDS)


class TypeEntry(_Reading):  # type: ignore[valid-type,misc]
    name: Annotated[str, Field(pattern=r"\S")]
    cost: _Positive
    tasks: _Files | None = None
    tooling: _Tooling | None = None
    most_lines: _Lines | None = None
    mtbf: _Positive | None = None
    mttr: _Amount | None = None


class DesignFile(_Reading):  # type: ignore[valid-type,misc]
    """The keys that a machine type has too are its defaults here."""

    format: int = 1
    name: str | None = None
    demand: _Positive | None = None
    period: _Positive | None = None
    cycle_time: _Positive | None = None
    tasks: _Files | None = None
    most_lines: _Lines | None = None
    handling: Handling = Handling()
    costs: Prices = Prices()
    machine_types: Annotated[list[TypeEntry], Field(min_length=1)]


_TABLES: dict[str, type[BaseModel]] = {
    "": DesignFile,
    "handling": Handling,
    "costs": Prices,
    "machine_types": TypeEntry,
}


def validate(content: dict[str, Any], text: str) -> DesignFile:
    """Check the parsed ``text``. A misspelt key is named before the missing one that it causes."""
    try:
        return cast(DesignFile, DesignFile.model_validate(content))
    except ValidationError as error:
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        key = _key_of(fault["loc"])
        raise InputError(_cause(fault, key), place=place_of(key, text)) from None


def place_of(key: Key, text: str) -> str:
    """As in "line 12, machine_types[2].cost". A key that is not written has its table's line."""
    path = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key)[1:]
    lines = dict(reversed(list(_written_keys(text))))
    for length in range(len(key), 0, -1):
        if line := lines.get(tuple(key[:length])):
            return f"line {line}, {path}"
    return path


def _written_keys(text: str) -> Iterator[tuple[tuple[str | int, ...], int]]:
    """Each header and key with its line, since tomllib keeps no positions."""
    table: tuple[str | int, ...] = ()
    entries: Counter[tuple[str | int, ...]] = Counter()  # of each array of tables so far
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"""\s*\[(\[?)\s*["']?([\w.-]+)["']?\s*\]""", line):
            *outer, name = header[2].split(".")
            table = (outer[0], entries[outer[0],] - 1, name) if outer else (name,)
            yield table, number
            if header[1]:
                entries[table] += 1
                table = (*table, entries[table] - 1)
            yield table, number
        elif pair := re.match(r"""\s*["']?([\w -]+?)["']?\s*=""", line):
            yield (*table, pair[1]), number


def _key_of(location: Key) -> Key:
    """Pydantic's location, without the names of the alternatives that it tried for a value."""
    return location[: {"machine_types": 3, "handling": 2, "costs": 2}.get(str(location[0]), 1)]


def _cause(fault: ErrorDetails, key: Key) -> str:
    if fault["type"] == "extra_forbidden":
        return _unknown_key(str(key[-1]), str(key[0]) if len(key) > 1 else "")
    if fault["type"] == "missing":
        return "this key is missing"
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    if key[0] == "machine_types" and len(key) < 3:
        return "there must be one or more tables, each headed [[machine_types]]"
    if key[-1] == "rules":
        header = "rules" if len(key) == 1 else "machine_types.rules"
        return f"give tables, each headed [[{header}]], or the name of a file of rules"
    if fault["type"] == "model_type":
        return f"it must be a table, headed [{key[0]}]"
    wanted = {"string_type": "; put text in quotes", "int_type": "; give a whole number"}
    wanted["greater_than_equal"] = "; give a whole number from 1"
    return f"{_shown(fault['input'])!r} is no value for this key{wanted.get(fault['type'], '')}"


def _unknown_key(key: str, table: str) -> str:
    own = _TABLES[table].model_fields
    for home, model in _TABLES.items():
        if key in model.model_fields:
            header = f"[[{home}]]" if home == "machine_types" else f"[{home}]"
            where = f"under {header}" if home else "at the top, before the first [table]"
            return f"unknown key {key!r} here; it belongs {where}"
    if close := difflib.get_close_matches(key.lower().replace("-", "_"), own, n=1):
        return f"unknown key {key!r}; did you mean {close[0]!r}?"
    known = ", ".join(name for name in own if name not in READER_KEYS)
    more = ", staging and the reader options" if own.keys() >= READER_KEYS else ""
    return f"unknown key {key!r}; the keys here are {known}{more}"


def _tooling(value: Any) -> Fraction | dict[str, Fraction]:
    if isinstance(value, dict):
        return {
            task: non_negative(_shown(price), f"that of {task}") for task, price in value.items()
        }
    return non_negative(_shown(value), "it")


def _shown(value: Any) -> Any:
    return str(value) if isinstance(value, Decimal) else value
