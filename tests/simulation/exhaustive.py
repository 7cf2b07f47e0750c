"""Small random plants, and their cheapest design by simulating everything.

It shares the simulator with our search, and nothing else.
"""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product
from operator import mul

from fasopt import Design, MachineType, Problem, Specification, Task, simulate
from fasopt.designing import Cluster
from fasopt.errors import VerificationError
from fasopt.simulation.from_design import loop_of
from fasopt.simulation.parameters import check_options
from fasopt.simulation.replication import Experiment, replicate


def small_plant(seed, *, breakdowns):
    """One or two machine types, with five or six tasks and three to five machines in all."""
    rng, kinds = random.Random(seed), []
    sizes = rng.choice([[5], [6], [3, 2], [3, 3]])
    for number, size in enumerate(sizes):
        times = [rng.randint(6, 20) for _ in range(size)]
        tasks = [
            Task(n, t, std_dev=Fraction(t * rng.randint(1, 5), 10)) for n, t in enumerate(times)
        ]
        arcs = [(a, b) for a in range(size) for b in range(a + 1, size) if rng.random() < 0.7]
        stops = {"mtbf": rng.choice([600, 1500]), "mttr": rng.choice([30, 60, 120])}
        problem, cost = Problem(tasks, arcs, staging=rng.randint(2, 3)), 1000 * rng.randint(20, 60)
        kinds.append(MachineType(f"m{number}", problem, cost=cost, **stops if breakdowns else {}))
    work = sum(kind.problem.total_time for kind in kinds)
    return Specification(
        kinds,
        demand=round(10_000 * rng.uniform(2.2, 3.6) / work),
        period=10_000,
        transfer_time=rng.randint(1, 4),
        agv_mode=rng.choice(["shared", "dedicated"]),
        pallet_cost=rng.choice([500, 1200, 2400]),
        agv_cost=rng.choice([1000, 4000]),
        buffer_cost=rng.choice([300, 900]),
    )


def cheapest_below(plant, ceiling):
    """The cheapest design under ``ceiling`` of which ``simulate`` says that it meets the demand.

    It covers every layout and assignment of tasks, every fleet and every size of each buffer. The
    answer is a cost and a description, or None.
    """
    found = None
    for clusters in product(*(_clusters(plant, kind, ceiling) for kind in plant.machine_types)):
        design = Design(specification=plant, machine_types=clusters, pallets=1, agvs=1)
        if better := _BranchAndBound(design, ceiling).best:
            found, ceiling = better, better[0]
    return found


def least_cost(plant, ceiling):
    """Of every design up to ``ceiling``, if no pallet or AGV ever had to wait."""
    costs = [ceiling]
    for clusters in product(*(_clusters(plant, kind, ceiling) for kind in plant.machine_types)):
        network = Design(specification=plant, machine_types=clusters, pallets=1, agvs=1).network
        pallets = math.ceil((sum(network.workloads) + network.handling_time) / plant.cycle_time)
        agvs = max(1, math.ceil(network.handling_time / plant.cycle_time))
        agvs = agvs if plant.agv_mode == "shared" else pallets
        costs.append(
            Design(specification=plant, machine_types=clusters, pallets=pallets, agvs=agvs).cost
        )
    return min(costs)


def _clusters(plant, kind, ceiling):
    ids, found = [task.id for task in kind.problem.tasks], []
    for line in product(range(1, len(ids) + 1), repeat=len(ids)):
        at = dict(zip(ids, line, strict=True))
        if len(set(line)) < max(line) or any(at[a] > at[b] for a, b in kind.problem.precedences):
            continue
        for lines in range(1, ceiling // (kind.cost * max(line)) + 1):
            problem = kind.problem.replace(cycle_time=lines * plant.cycle_time * kind.availability)
            try:
                found.append(Cluster(name=kind.name, problem=problem, lines=lines, assignment=at))
            except VerificationError:
                continue
    return found


class _BranchAndBound:
    """Over boxes of (AGVs, pallets, places...). More of anything never lowers the output, so a box
    whose top corner falls clearly short holds nothing."""

    def __init__(self, design, ceiling):
        plant, network = design.specification, design.network
        self.design, self.ceiling, self.best = design, ceiling, None
        self.loop = loop_of(design, *check_options())
        self.shared, gaps = plant.agv_mode == "shared", len(network.servers) - 1
        pallet = plant.pallet_cost + plant.agv_cost * (not self.shared)
        self.prices = plant.agv_cost * self.shared, pallet, *[plant.buffer_cost] * gaps
        self.rates, self.correction = {}, 0.015 * float(plant.demand)
        fewest = math.ceil((sum(network.workloads) + network.handling_time) / plant.cycle_time)
        self.search((1, fewest, *[0] * gaps), (3 if self.shared else 1, *[200] * (1 + gaps)))

    def search(self, low, high):
        cost = sum(self.design.costs.machines) + sum(map(mul, low, self.prices))
        if (spare := self.ceiling - cost) <= 0:
            return
        high = tuple(
            min(top, least + math.ceil(spare / price) - 1) if price else top
            for least, top, price in zip(low, high, self.prices, strict=True)
        )
        if self.rough(high) + self.correction < self.design.specification.demand:
            return
        if low == high:
            self.judge(low, cost)
            return
        k = max(range(len(low)), key=lambda k: (high[k] - low[k]) * self.prices[k])
        middle = (low[k] + high[k]) // 2
        self.search(low, (*high[:k], middle, *high[k + 1 :]))
        self.search((*low[:k], middle + 1, *low[k + 1 :]), high)

    def rough(self, choice):
        """On the first of the runs that ``simulate`` makes."""
        if choice not in self.rates:
            agvs = choice[0] if self.shared else None
            loop = replace(self.loop, agvs=agvs, pallets=choice[1], buffers=choice[2:])
            self.rates[choice] = next(replicate(loop, Experiment())).rate * loop.period
        return self.rates[choice]

    def judge(self, choice, cost):
        """It also shows how far the first run is off, which is much the same for all choices."""
        agvs, pallets, *buffers = choice
        agvs = agvs if self.shared else None
        run = simulate(self.design, agvs=agvs, pallets=pallets, buffers=buffers or 0)
        self.correction = 1.003 * run.throughput.low - self.rough(choice)
        if run.meets_demand:
            loads = [[int(load) for load in each.loads] for each in self.design.machine_types]
            words = f"{self.design.layout_text}, {loads=}, {pallets=}, {agvs=}, {buffers=}"
            self.best, self.ceiling = (cost, words), cost
