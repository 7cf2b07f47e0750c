"""Reading the JSON that campaigns store. Each object says which version of its format it has."""

import json
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from fasopt.errors import InputError

FORMAT = 2  # the newest

_Shape = TypeVar("_Shape")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from error


def restore(shape: type[_Shape], content: Any, file: Path, place: str | None = None) -> _Shape:
    """Check a stored object's format and fields, and make the dataclass ``shape`` of it."""
    from pydantic import ValidationError

    stated = content.get("format") if isinstance(content, dict) else None
    if isinstance(stated, int) and stated > FORMAT:
        cause = f"has format {stated}, but this fasopt reads none above {FORMAT}; upgrade fasopt"
        raise InputError(cause, file=file, place=place)
    if stated not in range(1, FORMAT + 1):
        raise InputError("is damaged, or was not written by fasopt bench", file=file, place=place)
    try:
        restored: _Shape = _adapter(cast(Any, shape)).validate_python(content)
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
        raise InputError(cause, file=file, place=place) from None
    return restored


def parse(text: bytes) -> Any:
    """The JSON value, or None where there is none."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


@cache
def _adapter(shape: Any) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(shape)
