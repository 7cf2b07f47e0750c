"""One pass along the line from one end: a beam, or a search that keeps every state."""

import numpy as np
from numpy.typing import NDArray

from fasopt.backend import Line
from fasopt.compiled import Ints, records
from fasopt_solvers.native.bits import unpack
from fasopt_solvers.native.rules.station import UNFINISHED, Rules
from fasopt_solvers.native.weights import DualWeights
from fasopt_solvers.remember.available import nothing_done
from fasopt_solvers.remember.bonuses import empty_bonuses
from fasopt_solvers.remember.candidates import empty_candidates
from fasopt_solvers.remember.expansion import NEXT_LAYER, OUT_OF_ROOM, PLAN, Limits, advance
from fasopt_solvers.remember.loads import empty_loads
from fasopt_solvers.remember.lower_bounds import LowerBounds, as_columns
from fasopt_solvers.remember.memory import root_memory
from fasopt_solvers.remember.prepared import BACKWARD, FORWARD
from fasopt_solvers.remember.relaxation import MOST_TASKS
from fasopt_solvers.remember.scores import Score
from fasopt_solvers.remember.tails import rooms

MOST_WIDTH = 2**20  # a beam that misses at once, for another reason than its width, widens quickly
_CUT_COLUMNS = 80  # the dual weights that a breadth-first search may learn and hold at once
_MOST_FOR_COMPARING = 400  # tasks; with more, a beam gains less from `dominated` than it pays
_MOST_BOUNDED = 8  # loads for each state; with more, a table of the weights that cut them pays
_STATISTICS = {
    "expanded": "states expanded",
    "bounded": "states bounded",
    "dominated": "states outdone",
}


class Pass:
    """A search for a line of at most ``target`` stations. A width of 0 makes it breadth-first.

    A beam has one score, or a list of one with bonuses for each station.
    """

    def __init__(
        self,
        bounds: LowerBounds,
        end: int,
        target: int,
        width: int,
        score: Score | list[Score],
        most_moves: int = 0,
    ) -> None:
        prepared, weight_sets = bounds.prepared, list(bounds.weight_sets)
        self.end, self.target, self.most_moves = end, target, most_moves
        self._prepared, self._tails = prepared, bounds.tails_within(end, target)
        self._direction = direction = prepared.direction(end)
        self._origin = np.array(direction.tasks["origin"])
        self._rules: Rules | None = None
        if rule_tables := prepared.rule_tables(end):
            tails = self._tails if bounds.uses_places else None
            homes = _homes_within_reach(bounds, end, target)
            spare = most_moves - len(prepared.homes) + len(homes)
            self._rules = rule_tables.rules(target, tails, homes, spare)
            self._direction = direction = direction._replace(tasks=direction.tasks.copy())
            direction.tasks["tail"] = self._tails[self._origin]
            if prepared.widest == 1:
                direction.tasks["head"] = bounds.tails_within(1 - end, target)[self._origin]
        self._status = nothing_done(direction, self._rules.words if self._rules else 0)
        self._by_station = score if isinstance(score, list) else []
        score = score[0] if isinstance(score, list) else score
        self._may_weigh = not width and prepared.widest == 1 and prepared.size <= MOST_TASKS
        bonuses = empty_bonuses(prepared, self._may_weigh or bool(self._by_station), width > 0)
        self._candidates = empty_candidates(direction, prepared.widest, bonuses)
        rates = (score.worth / prepared.times.clip(1))[self._origin]
        self._loads = empty_loads(rates, score.space_rate)
        self._memory = root_memory(len(self._status.done), width)
        self._plans = records(1, PLAN)
        self._plan = self._plans[0]
        self._plan["target"], self._plan["guided"] = target, bool(self._by_station)
        self._plan["move_price"] = score.move_price
        first_score = score.move_price * (most_moves + 1)  # so that no score is negative
        if prepared.widest > 1:
            worth = score.worth.sum() + score.space_rate * prepared.spaces.sum()
            self._plan["machine_worth"] = worth = worth / bounds.bound()
            first_score += prepared.widest * worth
        self._memory.states["score"][0] = first_score
        self._plan["step_limit"] = int(score.step_limit * width**0.3) if width else 2**58
        to_a_station = prepared.size // bounds.bound() + 1
        self._plan["plenty"] = int((300 + 30 * to_a_station) * width**0.3) if width else 2**58
        self._plan["compare"] = prepared.size <= _MOST_FOR_COMPARING or not width
        self._fixed = len(weight_sets)
        columns = self._fixed + (0 if width else _CUT_COLUMNS)
        tables = (np.zeros((rows, columns), np.int64) for rows in (prepared.size, target + 1))
        self._limits = Limits(*tables, *np.zeros((3, columns), np.int64))
        self._install(0, weight_sets)
        plain = self._rules is None and target < prepared.horizon
        self._far_end = bounds.fullest(1 - end, target) if plain else None
        self._score_layer()

    def advance(self, steps: int, spare_bytes: float) -> int:
        """Work on, and return the kernel's outcome: OUT_OF_ROOM only if memory may not grow."""
        stop, most_bytes = self.steps + steps, self.bytes + spare_bytes
        if self._far_end is not None:  # the pass from there may have learned more
            np.minimum(self._limits.room[:, :2], self._far_end, out=self._limits.room[:, :2])
        while True:
            outcome = advance(
                *(self._direction, self._rules, self._status, self._candidates, self._loads),
                *(self._memory, self._limits, self._plans, stop - self.steps),
            )
            if outcome == NEXT_LAYER:
                self._score_layer()
            larger = self._memory.grown(most_bytes - self.bytes) if outcome == OUT_OF_ROOM else None
            if larger is None:
                self._choose_weights()
                return outcome
            self._memory = larger

    @property
    def steps(self) -> int:
        return int(self._loads.cursor["steps"][0])

    @property
    def steps_per_state(self) -> float:
        """Of those that have had their turn."""
        return self.steps / max(1, int(self._plan["state"]))

    def steps_to_come(self) -> float:
        """If every further layer is as large as the states that now wait for their turn."""
        waiting = int(self._memory.extent["count"][0] - self._plan["state"])
        return self.steps_per_state * waiting * self.stations_left

    @property
    def bytes(self) -> int:
        return self._memory.bytes()

    @property
    def lossy(self) -> bool:
        """Whether the width or the step limit has dropped anything. If so, it proves nothing."""
        return bool(self._loads.cursor["lossy"][0])

    @property
    def stations_left(self) -> int:
        return self.target - int(self._plan["layer"])

    @property
    def layer_size(self) -> int:
        return int(self._memory.extent["split"][0] - self._memory.extent["first"][0])

    def take_counts(self) -> dict[str, int]:
        """The counts of states since the last call."""
        counts = {name: int(self._plan[field]) for field, name in _STATISTICS.items()}
        for field in _STATISTICS:
            self._plan[field] = 0
        return counts

    def line(self) -> Line:
        """The line that ends in the newest state, in the reduced numbering."""
        parents, chain = self._memory.states["parent"], [int(self._memory.extent["count"][0]) - 1]
        while parents[chain[-1]]:
            chain.append(int(parents[chain[-1]]))
        if self._rules:  # leave out the states that only count a further machine
            before = self._memory.sets[parents[chain], len(self._status.available)]
            chain = np.array(chain)[before & UNFINISHED == 0].tolist()
        done_in = np.zeros(len(self._origin), np.int64)
        for start in range(0, len(chain), 256):
            done_in += unpack(self._memory.sets[chain[start : start + 256]], len(done_in)).sum(0)
        line = np.empty_like(done_in)
        line[self._origin] = len(chain) - done_in if self.end == FORWARD else done_in - 1
        if self.end != FORWARD and self._prepared.numbered:
            line += self.target - len(chain)
        return list(line.tolist())

    def sample(self, picks: Ints) -> NDArray[np.bool_]:
        """The tasks left by these states of the layer, for those that no weights cut yet."""
        limits, used = self._limits, self._plan["weight_sets"]
        sets = self._memory.sets[self._memory.extent["first"][0] + picks]
        left = ~unpack(sets, len(self._origin))
        fits = left @ limits.weights[:, :used] <= limits.room[self.stations_left, :used]
        return left[fits.all(axis=1)][:, self._origin.argsort()]

    def fullest(self) -> Ints:
        """The most time, and the most space, that any state of the layer has done."""
        extent = self._memory.extent[0]
        done = unpack(self._memory.sets[extent["first"] : extent["split"]], len(self._origin))
        return np.asarray((done @ self._limits.weights[:, :2]).max(axis=0))

    def add_cut(self, dual_weights: DualWeights) -> None:
        """Use further weights, if need be in place of those that have cut least of late."""
        cuts, column = self._limits.cuts, int(self._plan["weight_sets"])
        if column == len(cuts):
            column = self._fixed + int(cuts[self._fixed :].argmin())
            cuts -= cuts // 16
        cuts[column] = cuts[self._fixed :].max() + 1
        self._install(column, [dual_weights])

    def _choose_weights(self) -> None:
        """Have the weights that cut most tabulated, once whole loads are often thrown away."""
        plan = self._plan
        if self._may_weigh and plan["bounded"] > _MOST_BOUNDED * (plan["expanded"] + 20):
            plan["column"] = self._limits.cuts.argmax()

    def _score_layer(self) -> None:
        """Take up this station's score, and put the states that it likes best first."""
        if not self._by_station:
            return
        score = self._by_station[self._plan["layer"]]
        prepared, memory = self._prepared, self._memory
        assert score.bonus is not None
        self._loads.rates[:] = (score.worth / prepared.times.clip(1))[self._origin]
        self._loads.cursor["space_rate"] = score.space_rate
        self._candidates.bonuses.estimate(
            score.bonus[self._origin], self._loads.rates.max(), score.space_rate
        )
        worth = (score.worth + score.space_rate * prepared.spaces + score.bonus)[self._origin]
        layer = slice(memory.extent["first"][0], memory.extent["split"][0])
        scores = np.einsum("ij,j", unpack(memory.sets[layer], len(worth)), worth)
        memory.states["score"][layer] = scores + abs(score.bonus).sum() + 1e4  # above any cost
        memory.sort(layer)
        self._loads.cursor["steps"] += 2_000 + len(scores) * len(worth) // 40

    def _install(self, first: int, weight_sets: list[DualWeights]) -> None:
        limits, columns = self._limits, slice(first, first + len(weight_sets))
        weights, capacities = as_columns(weight_sets)
        limits.weights[:, columns] = weights[self._origin]
        limits.room[:, columns] = rooms(
            weights, capacities, self._tails, self.target, self._prepared.widest > 1
        )
        limits.rest[columns] = ~unpack(self._status.done, len(weights)) @ weights[self._origin]
        self._plan["weight_sets"] = max(self._plan["weight_sets"], columns.stop)


def _homes_within_reach(bounds: LowerBounds, end: int, stations: int) -> list[tuple[int, int]]:
    """The homes, counted from this end, that lie in their task's window. The others cost a move."""
    prepared = bounds.prepared
    if not prepared.homes:
        return []
    heads, tails = (bounds.tails_within(each, stations) for each in (BACKWARD, FORWARD))
    return [
        (home if end == FORWARD else stations - 1 - home, task)
        for home, task in prepared.homes
        if (heads[task] if prepared.widest == 1 else 1) <= home + 1 <= stations + 1 - tails[task]
        if prepared.reduced.allows(task, home)
    ]
