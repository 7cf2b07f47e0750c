"""``fasopt simulate``."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

import typer

from fasopt.cli.simulation import Randomness, print_simulation, simulation_option
from fasopt.cli.terminal import ExitCode, JsonFlag, complain, print_json, working
from fasopt.errors import Interrupted


@dataclass(frozen=True, kw_only=True)
class Equipment:
    rank: Annotated[
        int, typer.Option(metavar="N", help="Which design: 1 is the best, 2 the next.")
    ] = 1
    pallets: Annotated[int | None, typer.Option(metavar="N", help="Instead of the design's.")] = (
        None
    )
    agvs: Annotated[
        int | None, typer.Option(metavar="N", help="Shared AGVs, instead of the design's.")
    ] = None
    buffers: Annotated[
        str | None,
        typer.Option(
            metavar="PLACES",
            help="Places before each station but the first, as 2,0,1; one number for all; or "
            "unlimited. Without it: those stored by design --simulate, or else unlimited.",
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class Runs:
    seed: Annotated[int, simulation_option("N", "The same seed gives the same figures.")] = 0
    replications: Annotated[int, simulation_option("N", "Independent runs.")] = 20
    units: Annotated[
        int | None, simulation_option("N", "Units measured in a run: 5,000, or more where needed.")
    ] = None
    warm_up: Annotated[
        int | None,
        simulation_option("N", "Units made before measuring: 500, or more where needed."),
    ] = None


def simulate(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A design file (.toml), or the JSON that design --out wrote."
        ),
    ],
    equipment: Equipment,
    randomness: Randomness,
    runs: Runs,
    as_json: JsonFlag = False,
) -> None:
    """Simulate a design with finite buffers, the real product mix and breakdowns.

    This measures one design. To let simulation choose the design, use design --simulate.
    """
    code = ExitCode.ANSWERED
    with working("loading the design (the simulator compiles once, on its first run)") as reword:
        from fasopt import simulation

        options = asdict(equipment) | asdict(randomness) | asdict(runs)
        try:
            outcome = simulation.simulate(file, progress=reword, **options)
        except Interrupted as interruption:
            if not isinstance(interruption.result, simulation.Simulation):
                raise
            outcome, code = interruption.result, ExitCode.INTERRUPTED
    if code:
        complain("interrupted", f"these figures are from {outcome.replications} replications")
    if as_json:
        print_json(outcome.to_dict())
    else:
        print_simulation(outcome)
    raise typer.Exit(code)
