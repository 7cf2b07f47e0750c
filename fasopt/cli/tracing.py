"""The options of ``solve`` that narrate a search and draw its tree."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fasopt.cli.terminal import complain, console, printable
from fasopt.errors import InputError

if TYPE_CHECKING:
    from fasopt.solving.options import OptionKeywords
    from fasopt.tracing import Trace


def _option(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Tracing (with fable or priority)", **details)


@dataclass(frozen=True, kw_only=True)
class Tracing:
    trace: Annotated[bool, _option("--trace", help="Narrate the work, step by step.")] = False
    trace_tree: Annotated[
        Path | None, _option(metavar="FILE", help="Draw the search tree: .png, .svg or .pdf.")
    ] = None
    trace_nodes: Annotated[
        int, _option(metavar="N", help="Trace no more than the first nodes.")
    ] = 500

    @cached_property
    def _recording(self) -> "Trace":
        from fasopt.tracing import Trace

        return Trace(most_nodes=self.trace_nodes)

    def attach(self, solver: str, options: "OptionKeywords") -> str:
        """If a trace is wanted, add it to the settings. Returns the solver to use."""
        if not self.trace and self.trace_tree is None:
            return solver
        from fasopt.solving.registry import load

        solver = "fable" if solver == "auto" else solver
        if "trace" not in load(solver).settings:
            raise InputError(f"solver {solver} cannot be traced; use --solver fable or priority")
        if self.trace_tree is not None:
            if solver == "priority":
                raise InputError("a priority rule makes no tree; --trace prints its table")
            from fasopt.plots.chart_files import FORMATS

            if self.trace_tree.suffix.lower()[1:] not in FORMATS:
                raise InputError("a tree is saved as .png, .svg or .pdf", file=self.trace_tree)
        options["settings"] = {**options.get("settings", {}), "trace": self._recording}
        return solver

    def narrate(self) -> None:
        if self.trace and self._recording.steps:
            out = console()
            for line in self._recording.lines(width=out.width if out.is_terminal else None):
                out.print(printable(line), soft_wrap=True)
            out.print()

    def to_dict(self) -> dict[str, Any]:
        """The keys to add to what ``--json`` prints."""
        return {"trace": self._recording.to_dict()} if self.trace else {}

    def draw(self) -> None:
        if self.trace_tree is None:
            return
        if not self._recording.steps:
            complain("warning", f"no search was needed, so {self.trace_tree} was not written")
            return
        from fasopt.plots import save

        save(self._recording.plot(), self.trace_tree, dpi=150)
