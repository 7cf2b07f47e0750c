"""Choosing the AGVs, pallets and buffers of given lines: screen, refine, calibrate and confirm."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from fasopt.designing import Design
from fasopt.queueing import MOST_PALLETS
from fasopt.simulation.budget import VisitBudget
from fasopt.simulation.confirmation import Confirmations, standard_error
from fasopt.simulation.equipment_search import EquipmentSearch
from fasopt.simulation.intervals import reaches
from fasopt.simulation.replication import Experiment
from fasopt.simulation.summary import Simulation
from fasopt.simulation.trials import AGVS, BUFFERS, PALLETS, Choice, Trials, equipped

CONFIRMATIONS = 5  # of one design, each after making up for the last one's shortfall
_CALIBRATIONS = 4
_SHORT, _LONG = 1 / 40, 1 / 3  # the two samples, as shares of a confirmation's units
_PALLET_FACTOR = 3  # given lines that need more than this many times their pallets lack slack
_WAITING = 40  # the most pallets for a station whose time varies as an exponential one does

# A search aims above the demand, so that `simulate` agrees with it whatever the seed.
_AIMED_ERRORS = 6.0  # standard errors
_AIMED_SHARE = 0.0075  # of the demand: where the errors come to more, it aims only to be confirmed
_USUAL_HURDLE = 3.0  # standard errors, until a calibration knows better
_TO_BE_CONFIRMED = 1.3  # standard errors above the confirmation's hurdle


class Equipping:
    """The work on one design's lines. ``choice`` is the best so far.

    With ``as_sized`` the design keeps its shared AGVs and at least its pallets, and no margin is
    bought beyond what a confirmation needs.
    """

    def __init__(
        self, design: Design, tests: Confirmations, budget: VisitBudget, *, as_sized: bool = False
    ) -> None:
        self.design = design
        self.loop = tests.loop_of(design)
        self.choice: Choice = ()
        self.is_calibrated = False
        self._tests = tests
        self._as_sized = as_sized
        self._demand = float(1 / design.specification.cycle_time)
        least, most = self._limits()
        self._units = Experiment().replications * Experiment().units_for(equipped(self.loop, least))
        self.search = EquipmentSearch(
            trials=Trials(self.loop, int(_SHORT * self._units), tests.seed, stream=1),
            budget=budget,
            least=least,
            most=most,
            prices=self._prices(),
            machines=design.machines,
            target=self._demand,
            margin=lambda spread: self._aim(spread / math.sqrt(self._units), _USUAL_HURDLE),
        )
        self._long: Trials | None = None

    @property
    def cost(self) -> float:
        return self.cost_with(self.choice)

    def cost_with(self, choice: Choice) -> float:
        return self._of_machines + self.search.cost(choice)

    def screen(self, ceiling: float = math.inf) -> bool:
        """Find a first choice on the short sample, if there is one that may cost under ceiling."""
        if found := self.search.with_equal_buffers(ceiling - self._of_machines):
            self.choice = found
        return bool(found)

    def trim(self, budget: VisitBudget) -> None:
        self.search.budget = budget
        self.choice = self.search.trimmed(self.choice)

    def refine(self, report: Callable[[], None]) -> None:
        def adopt(choice: Choice) -> None:
            self.choice = choice
            report()

        self.choice = self.search.improved(self.choice, adopt)

    def beats(self, other: "Equipping") -> bool:
        """Whether these lines, which differ little from the other's, can be cheaper or faster."""
        search, theirs = self.search, other.search
        search.target = theirs.target
        same = tuple(map(min, map(max, other.choice, search.least), search.most))
        choices = [same] if search.meets(same) else []
        if not choices or search.least != theirs.least:
            choices += filter(None, [search.with_equal_buffers(other.cost - self._of_machines)])
        if not choices:
            return False
        self.choice = min(map(search.trimmed, choices), key=search.merit)
        if (self.cost, -search.rate(self.choice)) >= (other.cost, -theirs.rate(other.choice)):
            return False
        surplus, to_beat = self._surplus(self.choice), other._surplus(other.choice)
        search.target = min(search.rate(self.choice) - surplus, search.rate(self.choice))
        return surplus > to_beat * (1 + 1e-9) + 1e-12 or (
            self.cost < other.cost and surplus > -1e-12
        )

    def calibrate(self) -> bool:
        """Correct the target by the long sample, and mend the choice. False if nothing will do."""
        search, choice, safe, self.is_calibrated = self.search, self.choice, None, True
        for _ in range(_CALIBRATIONS):
            surplus = self._surplus(choice)
            search.target = search.rate(choice) - surplus
            if reaches(self._demand + surplus, self._demand):
                safe = min(safe or choice, choice, key=search.cost)
            mended = self._mended(choice)
            if mended is None or (safe and search.cost(mended) >= search.cost(safe)):
                choice = safe or ()
                break
            choice = mended
            if not search.budget.lasts():
                break
        if choice := safe or choice:
            self.choice = choice
            search.target = min(search.target, search.rate(choice))
        return bool(choice)

    def _surplus(self, choice: Choice) -> float:
        """The rate on the long sample, less the demand and the margin that is aimed at."""
        if self._long is None:
            self._long = Trials(self.loop, int(_LONG * self._units), self._tests.seed, stream=2)
        rate, spread = self._long.measure(choice, self.search.budget)
        margin = self._aim(spread / math.sqrt(self._units), self._tests.hurdle)
        return rate - self._demand * (1 + margin)

    def release(self) -> None:
        """Free the long sample's memory."""
        self._long = None

    def confirm(self, *, insist: bool = True) -> tuple[bool, Simulation]:
        """A choice may owe its place to lucky numbers. If so, aim higher by what it fell short.

        Unless it is to ``insist``, it does not try again once the time is up.
        """
        search, period = self.search, float(self.design.specification.period)
        self.release()
        for left in reversed(range(CONFIRMATIONS)):
            passed, run = self.test(self.choice)
            if passed or not left or not (insist or search.budget.has_time()):
                break
            rate = run.throughput.mean / period
            error = standard_error(run) / run.throughput.mean
            aim = self._demand * (1 + self._aim(error, self._tests.hurdle))
            search.target = search.rate(self.choice) + aim - rate
            if (mended := self._mended(self.choice)) in (None, self.choice):
                break
            self.choice = mended or ()
        return passed, run

    def test(self, choice: Choice) -> tuple[bool, Simulation]:
        design = self.design
        if not self._as_sized:
            design = replace(design, pallets=choice[PALLETS], agvs=choice[AGVS] or choice[PALLETS])
        return self._tests.test(design, equipped(self.loop, choice))

    def _mended(self, choice: Choice) -> Choice | None:
        search = self.search
        if (repaired := search.repaired(choice, 0) or search.with_equal_buffers()) is None:
            return None
        finest = search.finest_level(repaired)
        for level in range(finest + 1):
            repaired = search.trimmed(repaired, level)
        return repaired

    def _aim(self, error: float, hurdle: float) -> float:
        """The share above the demand, given a confirmation's relative standard error."""
        if self._as_sized:
            return hurdle * error
        needed = (hurdle + _TO_BE_CONFIRMED) * error
        return max(needed, min(_AIMED_ERRORS * error, _AIMED_SHARE))

    @cached_property
    def _of_machines(self) -> float:
        costs = self.design.costs
        return float(costs.total - costs.pallets - costs.agvs)

    def _limits(self) -> tuple[Choice, Choice]:
        """The least is Little's law, for the loop, the AGVs and the room at each station."""
        design, loop = self.design, self.loop
        network, cycle_time = design.network, design.specification.cycle_time
        handling = network.handling_time / cycle_time
        agvs = max(1, math.ceil(handling))
        pallets = max(1, math.ceil(sum(network.workloads) / cycle_time + handling))
        places = [
            max(0, math.ceil((load + design.specification.transfer_time) / cycle_time) - machines)
            for load, machines in zip(network.workloads[1:], loop.machines[1:], strict=True)
        ]
        if self._as_sized:
            agvs = most_agvs = design.agvs
            pallets, most = design.pallets, _PALLET_FACTOR * design.pallets
        else:
            waiting = sum(max(0.25, var / mean**2) for mean, var in loop.moments() if mean)
            most, most_agvs = _PALLET_FACTOR * pallets + math.ceil(_WAITING * waiting), 2 * agvs + 2
        if loop.agvs is None:
            agvs = most_agvs = 0
        most = max(pallets, min(most, MOST_PALLETS))
        return (agvs, pallets, *places), (most_agvs, most, *(max(most, each) for each in places))

    def _prices(self) -> tuple[float, ...]:
        """What is free gets a token price, so that AGVs, then pallets, then places are spared."""
        given, shared = self.design.specification, self.loop.agvs is not None
        pallet = given.pallet_cost + (0 if shared else given.agv_cost)
        prices = [float(each) for each in (given.agv_cost, pallet, given.buffer_cost)]
        token = 1e-5 * min(filter(None, prices), default=1e-3 * self._of_machines)
        agv, per_pallet, place = (price or token / 100**n for n, price in enumerate(prices))
        return agv, per_pallet, *[place] * (len(self.loop.machines) + 1 - BUFFERS)
