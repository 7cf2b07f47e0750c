"""``simulate``: a design, the options, and the replications."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from fasopt.api import public
from fasopt.designing import Design, Outcome, open_designs
from fasopt.errors import InfeasibleError, InputError, Interrupted
from fasopt.files import StrPath
from fasopt.queueing.network import MOST_PALLETS
from fasopt.simulation.buffer_plan import plan_of
from fasopt.simulation.from_design import loop_of
from fasopt.simulation.loop import Loop
from fasopt.simulation.parameters import Buffers, buffer_sizes, check_options, whole
from fasopt.simulation.replication import Experiment, Replication, replicate
from fasopt.simulation.summary import Simulation, summarise

_MOST_UNITS = 10**9
_Equipped: TypeAlias = tuple[Design, int, tuple[int, ...] | None]  # with its pallets and buffers


@public
def simulate(
    design: Design | Outcome | StrPath,
    *,
    rank: int = 1,
    pallets: int | None = None,
    agvs: int | None = None,
    buffers: Buffers | None = None,
    mix_order: str = "random",
    variation: str | float = "given",
    seed: int = 0,
    replications: int = 20,
    units: int | None = None,
    warm_up: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Simulation:
    """Simulate a design with finite buffers, the real product mix and breakdowns.

    Args:
        design: A design, an outcome, or the path of a stored outcome or a design file.
        rank: Which design of an outcome: 1 is the best.
        pallets: Instead of the design's own, or those of its buffer plan.
        agvs: Shared AGVs, likewise.
        buffers: The places before each station but the first, one number for all, or "unlimited",
            which is what a design without a buffer plan has.
        mix_order: The order of the products: "random", "even", or "aggregate" for the average one.
        variation: Of the task times: "given" (their standard deviations), "fixed", "exponential",
            or every task's coefficient of variation.
        seed: The same seed gives the same figures.
        replications: The number of independent runs.
        units: Units measured in a run: by default 5,000, or 20 a pallet if that is more.
            Breakdowns lengthen it, and the warm-up.
        warm_up: Units made before measuring: by default 500, or 10 a pallet if that is more.
        progress: A function to call with a few words after each run.

    Returns:
        A ``Simulation``: the throughput with its confidence interval, and each station's shares.

    Raises:
        Interrupted: On Ctrl-C. Its ``result`` has the runs that were done, if two were.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> round(fasopt.simulate(best, buffers=0).throughput.mean)
        125
    """
    order, spread = check_options(mix_order=mix_order, variation=variation)
    experiment = Experiment(
        seed=whole(seed, "the seed", 0),
        replications=whole(replications, "the replications", 2, 10_000),
        units=None if units is None else whole(units, "the units", 100, _MOST_UNITS),
        warm_up=None if warm_up is None else whole(warm_up, "the warm-up", 0, _MOST_UNITS),
    )
    chosen, own_pallets, own_buffers = _chosen(design, rank)
    loop = replace(loop_of(chosen, order, spread), pallets=own_pallets, buffers=own_buffers)
    loop = _changed(loop, pallets, agvs, buffers)
    runs: list[Replication] = []
    try:
        for run in replicate(loop, experiment):
            runs.append(run)
            if progress:
                progress(f"simulated {len(runs)} of {experiment.replications_for(loop)} runs")
    except KeyboardInterrupt:
        partial = summarise(chosen, loop, spread, experiment, runs) if len(runs) > 1 else None
        raise Interrupted(partial) from None
    return summarise(chosen, loop, spread, experiment, runs)


def _chosen(source: Design | Outcome | StrPath, rank: int) -> _Equipped:
    if isinstance(source, Design):
        designs = [_as_planned(source)]
    elif isinstance(source, Outcome):
        if source.best is None:
            raise InfeasibleError(f"there is no design to simulate: {source.reason}")
        designs = [_as_planned(design) for design in source.designs]
    else:
        designs = [(design, design.pallets, buffers) for design, buffers in open_designs(source)]
    return designs[whole(rank, "the rank", 1, len(designs)) - 1]


def _as_planned(design: Design) -> _Equipped:
    plan = plan_of(design)
    if plan is not None and plan.meets_demand:
        return design, plan.pallets, plan.buffers
    return design, design.pallets, None


def _changed(loop: Loop, pallets: int | None, agvs: int | None, buffers: Buffers | None) -> Loop:
    if pallets is not None:
        loop = replace(loop, pallets=whole(pallets, "the pallets", 1, MOST_PALLETS))
    if agvs is not None:
        if loop.agvs is None:
            raise InputError("this design gives each pallet its own AGV; set the pallets instead")
        loop = replace(loop, agvs=whole(agvs, "the AGVs", 1, MOST_PALLETS))
    if buffers is not None:
        loop = replace(loop, buffers=buffer_sizes(buffers, len(loop.machines)))
    return loop
