"""Time the compiled simulator and its SimPy twin side by side, on one design with short buffers.

    python benchmarks/simulation_speed.py DESIGN.toml

Both run the same replications, drawing their own random numbers inside the clock.
"""

import argparse
import runpy
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from fasopt.designing import open_designs
from fasopt.simulation.from_design import loop_of
from fasopt.simulation.intervals import estimate
from fasopt.simulation.loop import MixOrder
from fasopt.simulation.parameters import Variation
from fasopt.simulation.replication import Experiment, replicate

TWIN = Path(__file__).parents[1] / "tests" / "simulation" / "simpy_twin.py"
WARM_UP, UNITS = 500, 5000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("design", type=Path, help="a design file, or a stored design")
    parser.add_argument("--replications", type=int, default=10)
    arguments = parser.parse_args()
    design = open_designs(arguments.design)[0].design
    loop = loop_of(design, MixOrder.RANDOM, Variation.GIVEN)
    loop = replace(loop, buffers=(1,) * (len(loop.machines) - 1))
    experiment = Experiment(replications=arguments.replications, units=UNITS, warm_up=WARM_UP)
    twin = runpy.run_path(str(TWIN))

    def compiled() -> list[float]:
        return [run.rate for run in replicate(loop, experiment)]

    def in_simpy() -> list[float]:
        seeds = range(experiment.replications_for(loop))
        models = (twin["Twin"](loop, twin["random_units"](loop, seed)) for seed in seeds)
        return [model.measure(WARM_UP, UNITS)["rate"] for model in models]

    compiled()  # compile before the clock starts
    print(f"{len(loop.machines)} stations, {loop.pallets} pallets, one place in each buffer")
    period = float(design.specification.period)
    ours, theirs = _timed("fasopt", compiled, period), _timed("SimPy", in_simpy, period)
    print(f"fasopt is {theirs / ours:.0f} times as fast")


def _timed(name: str, run: Callable[[], list[float]], period: float) -> float:
    started = time.process_time()
    rates = run()
    seconds = time.process_time() - started
    rate = estimate([rate * period for rate in rates])
    print(f"{name:<8}{seconds:8.3f} s of CPU{rate.mean:10.1f} ± {rate.half_width:.1f} per period")
    return seconds


if __name__ == "__main__":
    main()
