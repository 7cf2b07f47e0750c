"""``size_buffers``: the buffers of one design, as it stands."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

from fasopt.api import public
from fasopt.designing import Design
from fasopt.simulation.budget import VisitBudget
from fasopt.simulation.buffer_plan import BufferPlan
from fasopt.simulation.confirmation import Confirmations
from fasopt.simulation.design_search import DesignSearch
from fasopt.simulation.equipping import CONFIRMATIONS, Equipping
from fasopt.simulation.trials import BUFFERS, PALLETS

_VISITS = 100_000_000


@public
def size_buffers(
    design: Design,
    *,
    mix_order: str = "random",
    variation: str | float = "given",
    seed: int = 0,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> BufferPlan:
    """Find cheap buffers and added pallets with which a design meets its demand in simulation.

    The search is a heuristic. It keeps the design's lines and shared AGVs, and never takes a pallet
    away. Given to ``design`` as ``buffers``, it lets simulation choose those too.

    Args:
        design: The design, as the queueing model sized it.
        mix_order: The order of the products: "random", "even", or "aggregate" for the average one.
        variation: Of the task times: "given" (their standard deviations), "fixed", "exponential",
            or every task's coefficient of variation.
        seed: The same seed gives the same figures.
        time_limit: Seconds after which it stops economising, and confirms what it has.
        progress: A function to call with a few words at each better choice.

    Returns:
        A ``BufferPlan``, with the simulation that confirmed it.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> fasopt.size_buffers(best).buffers
        (0,)
    """
    tests = Confirmations(mix_order=mix_order, variation=variation, seed=seed)
    budget = VisitBudget(_VISITS, math.inf if time_limit is None else time_limit)
    work = Equipping(design, tests, budget, as_sized=True)

    def report() -> None:
        if progress:
            places, pallets = sum(work.choice[BUFFERS:]), work.choice[PALLETS]
            progress(f"sizing buffers: {places} places and {pallets} pallets will do")

    if work.screen() and work.calibrate():
        work.refine(report)
        work.calibrate()
        passed, run = work.confirm()
        reason = "the choices that were tried fell short of the demand on fresh seeds"
    else:
        most = work.search.most[PALLETS]
        passed, run = False, tests.test(design, replace(work.loop, pallets=most))[1]
        reason = f"even unlimited buffers and {most:,} pallets do not assure the demand"
    plan = BufferPlan(
        simulation=run,
        meets_demand=False,
        buffers=(0,) * (len(work.loop.machines) - 1),
        pallets=design.pallets,
        reason=reason,
        trials=len(work.search.trials),
    )
    if not passed:
        return plan
    return replace(
        plan,
        meets_demand=True,
        buffers=work.choice[BUFFERS:],
        pallets=run.pallets,
        spare_pallets=_spare_pallets(work),
        reason="the time limit cut the buffer search short" if budget.timed_out else None,
    )


vars(size_buffers)["judge"] = DesignSearch  # see fasopt.designing.buffers.judge_of


def _spare_pallets(work: Equipping) -> int:
    """How many of the design's own pallets a further confirmation does without."""
    search, (agvs, pallets), buffers = work.search, work.choice[:BUFFERS], work.choice[BUFFERS:]
    if pallets > work.design.pallets or not search.budget.lasts():
        return 0
    fewest = bisect_left(range(pallets), True, 1, key=lambda n: search.meets((agvs, n, *buffers)))
    fewer = range(fewest, pallets)[:CONFIRMATIONS]
    return pallets - next((n for n in fewer if work.test((agvs, n, *buffers))[0]), pallets)
