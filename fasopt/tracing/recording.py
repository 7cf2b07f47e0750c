"""Keeping the steps of a search."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from fasopt.errors import InputError
from fasopt.tracing.steps import Step
from fasopt.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DEEPEST_INDENT = 24


class Trace:
    """Listens to ``fable`` or ``priority``, and tells its work in words, or a search as a tree.

    Args:
        most_nodes: After this many it stops listening, and the search goes on at full speed.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", cycle_time=60, staging=6)
        >>> trace = fasopt.Trace(most_nodes=20)
        >>> _ = fasopt.solve(kettle, solver="fable", settings={"trace": trace})
        >>> trace.complete
        False
    """

    def __init__(self, *, most_nodes: int = 500) -> None:
        if most_nodes < 1:
            raise InputError(f"a trace needs room for at least 1 node, not {most_nodes}")
        self.steps: list[Step] = []
        self.complete = True
        self._most_nodes = most_nodes
        self._nodes = 0

    def __call__(self, step: Step) -> bool:
        """Keep a step, and say whether more are welcome."""
        self._nodes += step.kind == "assign"
        if self._nodes <= self._most_nodes:
            self.steps.append(step)
        elif self.complete:
            self.complete = False
            text = f"The trace ends after {counted(self._most_nodes, 'node')}; the search went on."
            self.steps.append(Step(kind="end", text=text))
        return self.complete

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def lines(self, *, width: int | None = None) -> Iterator[str]:
        """The narration: nodes numbered, stations indented, and wrapped if there is a ``width``."""
        node, digits = 0, len(str(min(self._nodes, self._most_nodes)))
        for step in self.steps:
            node += step.kind == "assign"
            lead = ""
            if step.depth:
                number = str(node) if step.kind == "assign" else ""
                lead = number.rjust(digits) + " " * min(2 * step.station, _DEEPEST_INDENT)
            if width is None or len(lead + step.text) <= width:
                yield lead + step.text
            else:
                hanging = " " * (len(lead) + 4)
                yield from textwrap.wrap(
                    step.text, width, initial_indent=lead, subsequent_indent=hanging
                )

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the tree: a dive runs to the right, and each later branch starts a lower row."""
        if any(step.kind == "assign" and not step.depth for step in self.steps):
            raise InputError("a priority rule makes no tree; print the trace for its table")
        from fasopt.tracing.drawing import draw_tree

        return draw_tree(self.steps, self.complete, ax)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints under ``trace``."""
        return {"complete": self.complete, "steps": [asdict(step) for step in self.steps]}
