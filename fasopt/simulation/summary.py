"""What a simulation returns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from fasopt.designing import Design
from fasopt.exact import plain
from fasopt.simulation.intervals import CONFIDENCE, Estimate, estimate, reaches
from fasopt.simulation.loop import Loop, MixOrder
from fasopt.simulation.parameters import Variation
from fasopt.simulation.replication import Experiment, Replication

_BAD_ONE_IN = 20  # periods


@dataclass(frozen=True)
class StationShares:
    """How a station's machines spend their time. The four shares add up to 1."""

    machine_type: str
    station: int  # within its machine type
    machines: int
    buffer: int | None  # the places before it; None if unlimited, as before the first
    busy: float
    blocked: float  # holding a finished pallet, for want of room at the next station
    starved: float
    down: float = 0.0  # under repair


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """What ``simulate`` returns: means over the runs. Throughput is in units per period.

    Attributes:
        design: What was simulated.
        pallets: The pallets in the loop.
        agvs: The AGVs.
        buffers: The places before stations 2, 3, ...; None if unlimited.
        throughput: An ``Estimate``, with its ``mean``, ``low`` and ``high``.
        queueing_throughput: The queueing model's figure for the same pallets and AGVs.
        products: The throughput of each; empty for a single product.
        work_in_process: The pallets that carry a unit.
        agv_utilisation: The share of its time that an AGV moves.
        stations: Each station's ``busy``, ``blocked``, ``starved`` and ``down`` shares.
        mix_order: The order of the products.
        variation: How the task times varied.
        seed: The seed of the random numbers.
        replications: The number of runs; 1 where nothing is random.
        units: Units measured in a run.
        warm_up: Units made before measuring.
        fifth_percentile: The output of a bad period: 1 in 20 makes this or less. None if the runs
            hold fewer than 20 whole periods.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> simulation = fasopt.simulate(best)
        >>> simulation.meets_demand, simulation.stations[0].busy
        (True, 1.0)
    """

    design: Design = field(repr=False)
    pallets: int
    agvs: int
    buffers: tuple[int, ...] | None
    throughput: Estimate
    queueing_throughput: float
    products: Mapping[str, Estimate]
    work_in_process: Estimate
    agv_utilisation: float
    stations: tuple[StationShares, ...] = field(repr=False)
    mix_order: MixOrder
    variation: Variation | float
    seed: int
    replications: int
    units: int
    warm_up: int
    fifth_percentile: int | None = None

    @property
    def meets_demand(self) -> bool:
        """Whether the lower confidence limit of the throughput reaches the demand."""
        return reaches(self.throughput.low, float(self.design.specification.demand))

    @property
    def flow_time(self) -> float:
        """The mean time from loading to unloading, by Little's law."""
        period = float(self.design.specification.period)
        return self.work_in_process.mean * period / self.throughput.mean

    @property
    def conditions(self) -> str:
        """What was simulated and for how long, in a sentence."""
        runs = (
            f"{self.replications:,} runs of {self.units:,} units from seed {self.seed}, each after"
            if self.replications > 1
            else f"Nothing is random, so one run of {self.units:,} units, after"
        )
        mix = f"; {_MIX_WORDS[self.mix_order]}" if self.design.specification.mix else ""
        failing = any(kind.availability < 1 for kind in self.design.specification.machine_types)
        stops = "; machines break down" * failing
        return f"{runs} a warm-up of {self.warm_up:,}; {self._variation_words()}{stops}{mix}."

    def _variation_words(self) -> str:
        tasks = (task for each in self.design.machine_types for task in each.problem.tasks)
        if self.variation is Variation.EXPONENTIAL:
            return "station and transfer times are exponential"
        if self.variation is Variation.GIVEN and any(task.std_dev for task in tasks):
            return "task times vary by their standard deviations"
        if isinstance(self.variation, float) and self.variation:
            return f"task times have a standard deviation of {100 * self.variation:g}%"
        return "task times are fixed"

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "throughput": self.throughput.to_dict(),
            "fifth_percentile": self.fifth_percentile,
            "queueing_throughput": self.queueing_throughput,
            "demand": plain(self.design.specification.demand),
            "meets_demand": self.meets_demand,
            "products": {name: rate.to_dict() for name, rate in self.products.items()},
            "work_in_process": self.work_in_process.to_dict(),
            "flow_time": self.flow_time,
            "agv_utilisation": self.agv_utilisation,
            "stations": [asdict(station) for station in self.stations],
            "pallets": self.pallets,
            "agvs": self.agvs,
            "buffers": None if self.buffers is None else list(self.buffers),
            "mix_order": self.mix_order,
            "variation": self.variation,
            "seed": self.seed,
            "replications": self.replications,
            "units": self.units,
            "warm_up": self.warm_up,
            "confidence": CONFIDENCE,
        }


_MIX_WORDS = {
    MixOrder.RANDOM: "products arrive in random order",
    MixOrder.EVEN: "products are evenly interleaved",
    MixOrder.AGGREGATE: "every unit is the average product",
}


def summarise(
    design: Design,
    loop: Loop,
    variation: Variation | float,
    experiment: Experiment,
    runs: Sequence[Replication],
) -> Simulation:
    period, agvs = float(design.specification.period), loop.agvs or loop.pallets
    return Simulation(
        design=design,
        pallets=loop.pallets,
        agvs=agvs,
        buffers=loop.buffers,
        throughput=estimate([run.rate * period for run in runs]),
        queueing_throughput=design.network.throughput(loop.pallets, agvs=loop.agvs) * period,
        products={
            model.name: estimate([run.product_rates[index] * period for run in runs])
            for index, model in enumerate(loop.models)
            if len(loop.models) > 1
        },
        work_in_process=estimate([run.work_in_process for run in runs]),
        agv_utilisation=min(1.0, estimate([run.moving_agvs for run in runs]).mean / agvs),
        stations=_shares(design, loop, runs),
        mix_order=loop.mix_order,
        variation=variation,
        seed=experiment.seed,
        replications=len(runs),
        units=experiment.units_for(loop),
        warm_up=experiment.warm_up_for(loop),
        fifth_percentile=_fifth_percentile(runs),
    )


def _fifth_percentile(runs: Sequence[Replication]) -> int | None:
    periods = sum((run.periods for run in runs), Counter[int]())
    if (total := periods.total()) < _BAD_ONE_IN:
        return None
    outputs = sorted(periods)
    so_far = np.cumsum([periods[output] for output in outputs])
    return outputs[np.searchsorted(so_far, total / _BAD_ONE_IN)]


def _shares(design: Design, loop: Loop, runs: Sequence[Replication]) -> tuple[StationShares, ...]:
    busy = np.mean([run.busy for run in runs], axis=0) / loop.machines
    blocked = np.mean([run.blocked for run in runs], axis=0) / loop.machines
    down = np.mean([run.down for run in runs], axis=0) / loop.machines
    # Rounding sheds the error of summing many times, which would make an exact 0 or 1 look odd.
    shares = np.array([busy, blocked, 1 - busy - blocked - down, down]).T.round(9).clip(0, 1) + 0.0
    stations = [(each, station) for each in design.machine_types for station in each.line]
    buffers = [None] * len(stations) if loop.buffers is None else [None, *loop.buffers]
    return tuple(
        StationShares(cluster.name, station.number, machines, buffer, *four)
        for (cluster, station), machines, buffer, four in zip(
            stations, loop.machines, buffers, shares.tolist(), strict=True
        )
    )
