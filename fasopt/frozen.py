"""What immutable values are made with."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

_Value = TypeVar("_Value")


def freeze(owner: object, **fields: object) -> None:
    """Set the fields of a frozen dataclass, from its own ``__init__``."""
    for name, value in fields.items():
        object.__setattr__(owner, name, value)


class ByTask(Mapping[str, _Value]):
    """A value for each of some task ids. Unlike a mapping proxy, it hashes and pickles."""

    def __init__(self, pairs: Iterable[tuple[str, _Value]] = ()) -> None:
        self._values = dict(pairs)

    def __getitem__(self, task: str) -> _Value:
        return self._values[task]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)
