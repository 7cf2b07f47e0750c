"""``fasopt design``."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fasopt.cli.simulation import Randomness
from fasopt.cli.solving import SolverName, Solving
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, say, working
from fasopt.errors import InputError, Interrupted
from fasopt.exact import plain, show
from fasopt.wording import listed

if TYPE_CHECKING:
    from fractions import Fraction

    from fasopt.designing import Outcome
    from fasopt.designing.buffers import BufferSizer


@dataclass(frozen=True, kw_only=True)
class DesignFiles:
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page to hand over.")
    ] = None
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Store the designs, for simulate.")
    ] = None

    def check(self) -> None:
        """Before the search, so that a slip costs neither its time nor a task table."""
        if self.out is not None and self.out.suffix.lower() != ".json":
            raise InputError("the name of a stored design must end in .json", file=self.out)
        if self.report is not None:
            from fasopt.pages import check_page_path

            check_page_path(self.report)

    def for_demand(self, demand: "Fraction") -> "DesignFiles":
        """Of several demands each has files of its own, as in plant-400.json."""
        paths = {"report": self.report, "out": self.out}
        return DesignFiles(
            **{k: p and p.with_stem(f"{p.stem}-{show(demand)}") for k, p in paths.items()}
        )

    def write(self, outcome: "Outcome") -> list[Path]:
        from fasopt.designing import write_outcome

        if self.out is not None:
            write_outcome(outcome, self.out)
        if self.report is not None:
            with working("drawing the page"):
                from fasopt.pages import write_page

                write_page(outcome, self.report)
        return [path for path in (self.out, self.report) if path is not None]


def design(
    file: Annotated[
        Path, typer.Argument(metavar="SPEC", help="A design file; fasopt example writes one.")
    ],
    outputs: DesignFiles,
    solving: Solving,
    randomness: Randomness,
    demand: Annotated[
        str | None,
        typer.Option(
            metavar="N[,N...]",
            help="Units per period, instead of the file's. Several give the cost of each.",
        ),
    ] = None,
    search: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="complete (with a cost bound), or paper (the 1988 paper's loop)."
        ),
    ] = "complete",
    alternatives: Annotated[
        int, typer.Option(metavar="N", help="How many other designs to keep.")
    ] = 4,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Let simulation choose the design, with its buffers.")
    ] = False,
    solver: SolverName = "auto",
    as_json: JsonFlag = False,
) -> None:
    """Find the cheapest machines, pallets and AGVs that meet a demand.

    This balances each machine type and sizes the whole system, from a design file. For the stations
    alone, use balance. If the stations are settled, use size.
    """
    outputs.check()
    if not simulate and randomness != Randomness():
        raise InputError("--mix-order and --variation need --simulate")
    with working("reading the design") as reword:
        from fasopt import designing
        from fasopt.cli.designs import print_outcome, print_staircase
        from fasopt.result import Status

        options: dict[str, Any] = {
            "search": search,
            "solver": solver,
            "alternatives": alternatives,
            "buffers": _buffer_sizer(randomness, solving.seed) if simulate else None,
            "on_step": reword,
            **solving.keywords(),
        }
        try:
            if demand is None:
                outcomes: tuple[Outcome, ...] = (designing.design(file, **options),)
            else:
                outcomes = designing.cost_staircase(file, demand.split(","), **options)
            answered = all(each.status in (Status.OPTIMAL, Status.FEASIBLE) for each in outcomes)
            code = ExitCode.ANSWERED if answered else ExitCode.NO_ANSWER
        except Interrupted as interruption:
            outcomes = (interruption.result,) if demand is None else interruption.result
            code = ExitCode.INTERRUPTED
            if not outcomes:
                raise
    several, written = "," in (demand or ""), []
    # A closed pipe must not cost the files, nor a file that cannot be written the answer.
    try:
        for outcome in outcomes:
            own = outputs.for_demand(outcome.specification.demand) if several else outputs
            written += own.write(outcome)
    finally:
        if as_json and several:
            steps = [{"demand": plain(o.specification.demand), **o.to_dict()} for o in outcomes]
            print_json({"steps": steps})
        elif as_json:
            print_json(outcomes[0].to_dict())
        elif several:
            print_staircase(outcomes)
        else:
            print_outcome(outcomes[0])
    if written and not as_json:
        say(f"Wrote {listed(written)}")
    raise typer.Exit(code)


def _buffer_sizer(randomness: Randomness, seed: int) -> "BufferSizer":
    from fasopt.simulation import check_options, size_buffers

    check_options(**randomness.keywords())
    return partial(size_buffers, seed=seed, **randomness.keywords())
