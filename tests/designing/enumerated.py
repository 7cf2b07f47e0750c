"""Small random systems, and their designs by trying everything. It shares no code with ours."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np

from balancing.doubles import every_profile
from fasopt.designing import MachineType, Specification
from fasopt.testing import random_problem

_PALLETS = 150


def random_specification(seed, types=2):
    rng = random.Random(seed)
    kinds = []
    for number in range(types):
        problem = random_problem(10 * seed + number, tasks=rng.randint(2, 5))
        scale = 10 if problem.cycle_time < 5 else 1
        tasks = [type(t)(t.id, t.time * scale + 1, space=t.space) for t in problem.tasks]
        kinds.append(
            MachineType(f"m{number}", problem.replace(tasks=tasks), cost=rng.randint(8, 20))
        )
    work = max(kind.problem.total_time for kind in kinds)
    return Specification(
        kinds,
        demand=Fraction(rng.randint(8, 40), 10),
        period=work,
        transfer_time=rng.choice([0, 1, work / 10]),
        agv_mode=rng.choice(["dedicated", "shared"]),
        pallet_cost=rng.choice([1, 2, 5]),
        agv_cost=rng.choice([0, 1, 6]),
    )


def cost_of_each_layout(specification, ceiling):
    """Each layout that some assignment of tasks brings to ``ceiling`` or less, with its cost."""
    kinds, cycle_time = specification.machine_types, specification.cycle_time
    options = [
        [
            (lines, profile)
            for stations in range(1, len(kind.problem.tasks) + 1)
            for profile in every_profile(kind.problem, stations)
            for lines in range(1, ceiling // (stations * kind.cost) + 1)
            if profile[0] <= lines * cycle_time
        ]
        for kind in kinds
    ]
    costs = {}
    for choice in product(*options):
        layout = tuple((lines, len(profile)) for lines, profile in choice)
        machines = sum(k.cost * math.prod(shape) for k, shape in zip(kinds, layout, strict=True))
        if machines < ceiling:
            nodes = [(load / cycle_time, lines) for lines, profile in choice for load in profile]
            cost = machines + fleet_cost(specification, nodes, ceiling - machines)
            if cost <= ceiling:
                costs[layout] = min(cost, costs.get(layout, cost))
    return costs


def fleet_cost(specification, nodes, ceiling):
    most = min(_PALLETS, int(ceiling / specification.pallet_cost))
    constants = _weights(0, 1)[: most + 1]
    for node in nodes:
        constants = np.convolve(constants, _weights(*node)[: most + 1])[: most + 1]
    handling = len(nodes) * specification.transfer_time / specification.cycle_time
    shared = specification.agv_mode == "shared"
    best = math.inf
    for agvs in range(1, most + 1) if shared else [_PALLETS]:
        whole = np.convolve(constants, _weights(handling, agvs)[: most + 1])[: most + 1]
        for pallets in (np.flatnonzero(whole[:-1] >= whole[1:] * (1 - 1e-13)) + 1)[:1].tolist():
            if all(load < lines for load, lines in [*nodes, (handling, agvs)]):
                fleet = agvs if shared else pallets
                best = min(
                    best, specification.pallet_cost * pallets + specification.agv_cost * fleet
                )
    return best


@cache
def _weights(load, servers):
    return np.cumprod([1.0, *(float(load) / min(n, servers) for n in range(1, _PALLETS + 1))])
