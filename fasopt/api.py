"""The decorator of public functions: complete help, and clear errors for a wrong call."""

import inspect
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from functools import cache, wraps
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin, is_typeddict

from fasopt.errors import CallError

_Parameters = ParamSpec("_Parameters")
_Returned = TypeVar("_Returned")
_WORDS: dict[object, str] = {
    int: "a whole number",
    float: "a number",
    str: "text",
    os.PathLike: "a path",
    Mapping: "a dict",
    Callable: "a function",
}
_MAKERS = {"Problem": "read", "Specification": "read_design", "Campaign": "read_campaign"}


def public(function: Callable[_Parameters, _Returned]) -> Callable[_Parameters, _Returned]:
    """Check each call's keywords and types against the annotations.

    Where the function takes ``**options: Unpack[Keywords]``, the "Keyword Args:" section of that
    TypedDict's docstring joins the function's own.
    """

    @wraps(function)
    def checked(*values: _Parameters.args, **keywords: _Parameters.kwargs) -> _Returned:
        _check_call(function, values, keywords)
        return function(*values, **keywords)

    _, title, section = (inspect.getdoc(_keywords_of(function)) or "").partition("Keyword Args:")
    if title:
        own = inspect.getdoc(function) or ""
        later = re.search(r"^(Returns|Raises|Examples):|\Z", own, re.MULTILINE)
        assert later is not None
        parts = own[: later.start()].rstrip(), title + section, own[later.start() :]
        checked.__doc__ = "\n\n".join(parts).rstrip()
    return checked


def _keywords_of(function: Callable[..., Any]) -> Any:
    """The TypedDict behind ``**options``, or None."""
    inside = (hint for hints in function.__annotations__.values() for hint in get_args(hints))
    return next(filter(is_typeddict, inside), None)


@cache
def _parameters(function: Callable[..., Any]) -> tuple[list[str], dict[str, Any], bool]:
    """The positional names, each name's annotation, and whether any other keyword may come."""
    every = inspect.signature(function).parameters.values()
    positional = [p.name for p in every if p.kind <= p.POSITIONAL_OR_KEYWORD]
    hints = {p.name: p.annotation for p in every if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    keywords = _keywords_of(function)
    is_open = keywords is None and any(p.kind is p.VAR_KEYWORD for p in every)
    return positional, getattr(keywords, "__annotations__", {}) | hints, is_open


def _check_call(
    function: Callable[..., Any], values: tuple[Any, ...], keywords: dict[str, Any]
) -> None:
    name = type(values[0]).__name__ if function.__name__ == "__init__" else function.__qualname__
    positional, hints, is_open = _parameters(function)
    most = function.__code__.co_argcount
    if len(values) > most and not function.__code__.co_flags & inspect.CO_VARARGS:
        names = ", ".join(each for each in positional if each != "self") or "nothing"
        advice = "put several things in one list, and name each option"
        raise CallError(f"{name}() takes only {names} by position; {advice}")
    for key, value in (*zip(positional, values, strict=False), *keywords.items()):
        if key not in hints and not is_open:
            raise CallError(f"{name}() has no option {key}; {_advice(key, hints)}")
        if not _may_be(value, hints.get(key, Any)):
            raise CallError(_mismatch(name, key, value, hints[key]))


def _advice(key: str, hints: dict[str, Any]) -> str:
    if key in getattr(hints.get("problem"), "__dataclass_fields__", ()):
        return f"it is part of the problem, so give problem.replace({key}=...)"
    known = [other for other in hints if other != "self"]
    close = get_close_matches(key, known, n=1)
    return f"did you mean {close[0]}?" if close else f"it has {', '.join(known)}"


def _choices(hint: Any) -> list[Any]:
    hints = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    return [get_origin(each) or each for each in hints]


def _may_be(value: object, hint: Any) -> bool:
    """Only what is sure to be wrong is refused: another library's object may quack well enough."""
    if type(value).__module__.partition(".")[0] not in ("builtins", "pathlib", "fasopt"):
        return True
    for choice in _choices(hint):
        if choice in (Any, bool, inspect.Parameter.empty) or not isinstance(choice, type):
            return True
        if issubclass(choice, numbers.Number):
            choice = numbers.Number
        elif issubclass(choice, str | os.PathLike):
            choice = str | os.PathLike
        elif issubclass(choice, Iterable) and not issubclass(choice, Mapping):
            choice = Iterable
        elif getattr(choice, "_is_protocol", False):
            return True
        if isinstance(value, choice):
            return True
    return False


def _mismatch(function: str, key: str, value: object, hint: Any) -> str:
    choices = [choice for choice in _choices(hint) if choice is not NoneType]
    wanted = dict.fromkeys(
        _WORDS.get(choice, "a list" if issubclass(choice, Iterable) else f"a {choice.__name__}")
        for choice in choices
    )
    is_text = isinstance(value, str | os.PathLike)
    short = is_text or value is None or isinstance(value, numbers.Number)
    given = f"{value!r:.80}" if short else f"a {type(value).__name__}"
    cause = f"{function}() needs {' or '.join(wanted)} as {key}, not {given}"
    for part in ("result", "assignment"):
        if (inner := getattr(value, part, None)) is not None and _may_be(inner, hint):
            return f"{cause}; give its .{part}"
    makers = [_MAKERS[choice.__name__] for choice in choices if choice.__name__ in _MAKERS]
    return f"{cause}; fasopt.{makers[0]}({given}) gives one" if makers and is_text else cause
