"""Measure ``design --simulate``: its cost, its time, and whether its designs hold on other seeds.

    python benchmarks/simulated_designs.py demands DESIGN.toml 300,560,800
    python benchmarks/simulated_designs.py exhaustive --plants 11
    python benchmarks/simulated_designs.py large

``exhaustive`` sets it beside a search of every design of small seeded plants. ``large`` designs a
plant of 300 tasks and about 50 machines. Compilation is outside the clock.
"""

import argparse
import random
import runpy
import time
from fractions import Fraction
from pathlib import Path

import fasopt
from fasopt import MachineType, Outcome, Specification, Task

EXHAUSTIVE = Path(__file__).parents[1] / "tests" / "simulation" / "exhaustive.py"
RESOLUTION = Fraction(1, 200)  # the exhaustive search seeks no smaller saving
OTHER_SEEDS = range(1001, 1021)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    commands = parser.add_subparsers(dest="command", required=True)
    demands = commands.add_parser("demands")
    demands.add_argument("design", type=Path)
    demands.add_argument("demands")
    small = commands.add_parser("exhaustive")
    small.add_argument("--plants", type=int, default=11)
    small.add_argument("--first", type=int, default=0, help="the first plant's seed")
    commands.add_parser("large").add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    lamp = fasopt.Problem([Task(n, 3 + n % 5) for n in range(12)], staging=4)
    plant = Specification([MachineType("robot", lamp, cost=9)], demand=1, period=20, pallet_cost=1)
    fasopt.design(plant, buffers=fasopt.size_buffers)
    if given.command == "demands":
        for demand in given.demands.split(","):
            _on_other_seeds(_designed(fasopt.read_design(given.design, demand=demand)), OTHER_SEEDS)
    elif given.command == "large":
        _on_other_seeds(_designed(_large_plant(given.seed)), OTHER_SEEDS[:3])
    else:
        _against_exhaustive_search(range(given.first, given.first + given.plants))


def _designed(specification: Specification, alternatives: int = 4) -> Outcome:
    wall, cpu = time.perf_counter(), time.process_time()
    outcome = fasopt.design(specification, buffers=fasopt.size_buffers, alternatives=alternatives)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    best, judgement = outcome.best, outcome.judgement
    if best is None or best.buffer_plan is None or judgement is None:
        raise SystemExit(f"no design was confirmed: {outcome.reason}")
    queueing = judgement.queueing_design
    print(
        f"demand {float(specification.demand):g}: {float(best.total_cost):,.0f} for "
        f"{best.layout_text} ({best.machines} machines), {best.pallets} pallets, {best.agvs} AGVs, "
        f"{sum(best.buffer_plan.buffers)} places; bound {float(outcome.lower_bound or 0):,.0f}, "
        f"queueing model {float(queueing.cost if queueing else 0):,.0f}; {judgement.layouts} "
        f"layouts, {len(outcome.designs)} confirmed, in {wall:.1f} s ({cpu:.1f} s of CPU)"
    )
    return outcome


def _on_other_seeds(outcome: Outcome, seeds: range) -> None:
    runs = [fasopt.simulate(outcome, seed=seed) for seed in seeds]
    met, lowest = sum(run.meets_demand for run in runs), min(run.throughput.low for run in runs)
    print(f"  meets the demand on {met} of {len(runs)} other seeds; lowest limit {lowest:.1f}")


def _against_exhaustive_search(seeds: range) -> None:
    reference, excesses = runpy.run_path(str(EXHAUSTIVE)), []
    for seed in seeds:
        plant = reference["small_plant"](seed, breakdowns=seed % 2 == 1)
        print(f"plant {seed}, with{'out' * (seed % 2 == 0)} breakdowns, ", end="")
        best = _designed(plant, alternatives=0).best
        assert best is not None
        if found := reference["cheapest_below"](plant, best.total_cost / (1 + RESOLUTION)):
            excesses.append(float(best.total_cost / found[0] - 1))
            print(f"  {excesses[-1]:.2%} above {found[1]}")
    close, worst = len(seeds) - len(excesses), max(excesses, default=RESOLUTION)
    print(
        f"{close} of {len(seeds)} are within {float(RESOLUTION):.1%}, all within {float(worst):.2%}"
    )


def _large_plant(seed: int) -> Specification:
    rng, kinds = random.Random(seed), []
    for number, (name, cost) in enumerate(
        {"press": 48_000, "robot": 65_000, "cell": 80_000}.items()
    ):
        problem = fasopt.generate(100, seed=3 * seed + number, min_time=2, max_time=12, staging=10)
        tasks = [
            Task(t.id, t.time, std_dev=t.time * rng.randint(5, 20) / 100) for t in problem.tasks
        ]
        mtbf, mttr = rng.choice([7200, 10_800, 14_400]), rng.choice([180, 300, 420])
        kinds.append(
            MachineType(name, problem.replace(tasks=tasks), cost=cost, mtbf=mtbf, mttr=mttr)
        )
    return Specification(
        kinds,
        demand=580,
        period=27_000,
        transfer_time=6,
        agv_mode="shared",
        pallet_cost=2400,
        agv_cost=22_000,
        buffer_cost=900,
    )


if __name__ == "__main__":
    main()
