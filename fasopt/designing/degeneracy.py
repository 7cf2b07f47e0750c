"""Where a missing price or limit has led the search to a design that no plant would build."""

import math
from collections.abc import Iterator, Sequence

from fasopt.designing.system import Design
from fasopt.queueing import AgvMode
from fasopt.wording import counted

_MANY_LINES = 3
_MANY_PALLETS = 3  # for each machine


def degeneracies(designs: Sequence[Design]) -> Iterator[str]:
    """A sentence for each, with the key that mends it. The best design comes first."""
    best = designs[0].as_bought()
    specification = best.specification
    shared = specification.agv_mode is AgvMode.SHARED
    for kind, cluster in zip(specification.machine_types, best.machine_types, strict=True):
        problem = kind.problem
        is_limited = kind.most_lines or problem.staging or kind.tooling_of(problem.tasks)
        copies = cluster.machines
        if cluster.stations == 1 < len(problem.tasks) and copies >= _MANY_LINES and not is_limited:
            yield (
                f"each of the {copies:,} machines of type {kind.name} does all "
                f"{len(problem.tasks):,} tasks, since nothing limits or prices that; give staging, "
                "most_lines or a tooling cost"
            )
    if not specification.pallet_cost and (shared or not specification.agv_cost):
        fullest = max((each.as_bought() for each in designs), key=lambda each: each.pallets)
        if fullest.pallets > _MANY_PALLETS * fullest.machines:
            yield (
                f"pallets have no price, so a design takes {fullest.pallets:,} of them for "
                f"{counted(fullest.machines, 'machine')}; give costs.pallet"
            )
    busy = math.ceil(best.network.handling_time / specification.cycle_time)
    if shared and not specification.agv_cost and best.agvs > busy + 1:
        yield (
            f"AGVs have no price, so the design takes {best.agvs:,} where the moves keep at most "
            f"{busy:,} busy; give costs.agv"
        )
    plan = designs[0].buffer_plan
    if plan is not None and sum(plan.buffers) > best.machines and not specification.buffer_cost:
        yield (
            f"buffer places have no price, so the design takes {sum(plan.buffers):,}; "
            "give costs.buffer"
        )
