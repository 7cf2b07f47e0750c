"""What a backend reports of its search."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Step:
    """One event, at the node that assigns ``task`` to ``station``, ``depth`` tasks down the tree.

    ``kind`` is one of start, note, assign, close, cut, line, backtrack and end. ``rule`` names what
    made a cut. The steps of a priority rule are the rows of a table, and have no depth.
    """

    kind: str
    text: str
    depth: int = 0
    task: str | None = None
    station: int = 0
    rule: str | None = None
