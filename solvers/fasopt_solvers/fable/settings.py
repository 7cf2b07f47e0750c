"""FABLE's switches."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from fasopt.errors import InputError

RULES = {
    "jackson_1": "dominance: close only loads that no available task fits",
    "jackson_2": "dominance: drop a load in which a harder task could replace an easier one",
    "first_station": "dominance: drop a later load that was already tried at the first station",
    "labeling": "dominance: drop a set of tasks that was reached before at no greater cost",
    "work": "bound: the time and the space that remain",
    "halves": "bound: tasks that take half a station or more",
    "thirds": "bound: tasks that take a third of a station or more",
    "one_machine": "bound: the stations that must come before and after each task",
}
MEANINGS = RULES | {
    "renumbering": "try long and much-followed tasks first",
    "incrementing": "let a task that can share a station with no other fill one",
    "heuristic": "abandon nodes that overspend their ration of idle time or space (default false)",
    "node_limit": "stop after this many nodes",
    "trace": "a function that is given each step of the search, until it returns False",
}

_TRUTH = dict.fromkeys(("true", "on", "yes", "1"), True) | dict.fromkeys(
    ("false", "off", "no", "0"), False
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    rules: frozenset[str] = frozenset(RULES)
    renumbering: bool = True
    incrementing: bool = True
    heuristic: bool = False
    node_limit: int | None = None
    trace: Callable[[Any], object] | None = None

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> "Settings":
        """Values may be text, as they come from the command line."""
        trace = given.get("trace")
        if trace is not None and not callable(trace):
            raise InputError("the setting trace takes a function; on the command line use --trace")
        return cls(
            rules=frozenset(rule for rule in RULES if _switch(given, rule, True)),
            renumbering=_switch(given, "renumbering", True),
            incrementing=_switch(given, "incrementing", True),
            heuristic=_switch(given, "heuristic", False),
            node_limit=_count(given, "node_limit"),
            trace=trace,
        )


def _switch(given: Mapping[str, Any], key: str, default: bool) -> bool:
    word = str(given.get(key, default)).strip().lower()
    if word not in _TRUTH:
        raise _refusal(key, "true or false", given)
    return _TRUTH[word]


def _count(given: Mapping[str, Any], key: str) -> int | None:
    if given.get(key) is None:
        return None
    digits = str(given[key]).strip()
    if not digits.isdecimal() or len(digits) > 18:
        raise _refusal(key, "a whole number of up to 18 digits", given)
    return int(digits)


def _refusal(key: str, wanted: str, given: Mapping[str, Any]) -> InputError:
    return InputError(f"the setting {key} must be {wanted}, not {given[key]!r}")
