"""From rows to comparable numbers: one score for each entrant on each instance."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from fasopt.campaigns.descriptions import label_rows
from fasopt.campaigns.features import Features
from fasopt.campaigns.run_records import RunRecord

TIME_SHIFT = 0.01  # seconds: below this, a difference in time is mostly noise
GAP_SHIFT = 0.01
CLOSE = 1.1  # a lead of less than this factor is within what timing can tell
VIRTUAL_BEST = "virtual best"
MODEL_SOLVERS = ("milp", "cpsat")  # those to which users can add constraints


def shifted_geometric_mean(
    values: Iterable[float], shift: float, weights: Sequence[float] | None = None
) -> float:
    """Neither the hardest instances nor, thanks to the shift, the easiest decide it alone."""
    return max(0.0, math.exp(fmean([math.log(v + shift) for v in values], weights)) - shift)


@dataclass(frozen=True)
class RunScore:
    """One run's merit, or the mean over several runs or instances."""

    proven: float  # the share that was proven
    seconds: float  # to a proof, or else the time limit
    gap: float  # (value - lower bound) / value; 1 without a line
    cost: float  # what ranks: the time to a proof, or else 2 × the limit × (1 + 10 × the gap)

    @classmethod
    def of(cls, row: RunRecord, limit: float, *, disputed: bool) -> "RunScore":
        if row.status.proven and not disputed:
            return cls(1, row.seconds, 0, row.seconds)
        gap = 1.0
        if row.gap is not None and not row.status.failed and not disputed:
            gap = max(0.0, row.gap)
        return cls(0, limit, gap, 2 * max(limit, TIME_SHIFT) * (1 + 10 * gap))

    def lead_over(self, other: "RunScore") -> float:
        """The factor by which this one is better."""
        return (other.cost + TIME_SHIFT) / (self.cost + TIME_SHIFT)

    @classmethod
    def mean(
        cls, scores: Sequence["RunScore"], weights: Sequence[float] | None = None
    ) -> "RunScore":
        if len(scores) == 1:
            return scores[0]
        return cls(
            fmean([score.proven for score in scores], weights),
            shifted_geometric_mean((score.seconds for score in scores), TIME_SHIFT, weights),
            shifted_geometric_mean((score.gap for score in scores), GAP_SHIFT, weights),
            shifted_geometric_mean((score.cost for score in scores), TIME_SHIFT, weights),
        )


@dataclass(frozen=True)
class PerformanceMatrix:
    """Each entrant's score on each instance that it ran."""

    instances: dict[str, Features]  # by hash
    solvers: dict[str, str]  # each entrant's solver, by label
    scores: dict[str, dict[str, RunScore]]  # by label, then by hash; the mean over seeds

    @classmethod
    def of(cls, rows: Sequence[RunRecord], disputed: Collection[str] = ()) -> "PerformanceMatrix":
        labels = label_rows(rows)
        longest = max((row.seconds for row in rows), default=0.0)  # stands in for no limit
        runs: defaultdict[str, defaultdict[str, list[RunScore]]]
        runs = defaultdict(lambda: defaultdict(list))
        for row in rows:
            limit = longest if row.options.time_limit is None else row.options.time_limit
            score = RunScore.of(row, limit, disputed=row.key in disputed)
            runs[labels[row.key]][row.instance_hash].append(score)
        return cls(
            {row.instance_hash: row.features for row in rows},
            {labels[row.key]: row.solver for row in rows},
            {
                label: {instance: RunScore.mean(seeds) for instance, seeds in runs[label].items()}
                for label in sorted(runs)
            },
        )

    def only(self, labels: Iterable[str]) -> "PerformanceMatrix":
        scores = {label: self.scores[label] for label in labels}
        return PerformanceMatrix(
            self.instances, {label: self.solvers[label] for label in scores}, scores
        )

    def on(self, instances: Iterable[str]) -> "PerformanceMatrix":
        """The matrix for these instances, without the entrants that ran none of them."""
        features = {instance: self.instances[instance] for instance in instances}
        scores = {
            label: {instance: own[instance] for instance in features if instance in own}
            for label, own in self.scores.items()
        }
        return PerformanceMatrix(features, self.solvers, scores).only(filter(scores.get, scores))

    def singles(self) -> "PerformanceMatrix":
        """Without ``auto``, which only mixes the others."""
        return self.only(label for label in self.scores if self.solvers[label] != "auto")

    def models(self) -> "PerformanceMatrix":
        """``milp``, on any engine, and ``cpsat``."""
        backends = {label: solver.partition(":")[0] for label, solver in self.solvers.items()}
        return self.only(label for label in self.scores if backends[label] in MODEL_SOLVERS)

    def families(self) -> dict[str, list[str]]:
        """The instances of each question, with those that have rules or duplicates apart."""
        found = defaultdict(list)
        for instance, features in self.instances.items():
            found[features.family].append(instance)
        return dict(sorted(found.items()))

    def like_for_like(self) -> "PerformanceMatrix":
        """On the instances that all ran, leaving out entrants that would halve their number."""
        widest_first = sorted(self.scores, key=lambda label: -len(self.scores[label]))
        shared = set(self.scores[widest_first[0]]) if widest_first else set()
        enough, kept = len(shared) / 2, []
        for label in widest_first:
            if len(shared & self.scores[label].keys()) >= enough:
                shared &= self.scores[label].keys()
                kept.append(label)
        return self.only(sorted(kept)).on(i for i in self.instances if i in shared)

    def virtual_best(self) -> dict[str, RunScore]:
        """On each instance, the best that any entrant did."""
        return {
            instance: min(ran, key=lambda score: (-score.proven, score.cost))
            for instance in self.instances
            if (ran := [own[instance] for own in self.scores.values() if instance in own])
        }

    def with_virtual_best(self) -> dict[str, dict[str, RunScore]]:
        """The scores, and those of the virtual best where there are backends to choose from."""
        singles = self.singles()
        best = {VIRTUAL_BEST: singles.virtual_best()} if len(singles.scores) > 1 else {}
        return self.scores | best

    def ranking(self, weights: Mapping[str, float] | None = None) -> list[tuple[str, RunScore]]:
        """Each entrant's mean score, best first."""
        means = {
            label: RunScore.mean(list(own.values()), [weights[i] for i in own] if weights else None)
            for label, own in self.scores.items()
        }
        return sorted(means.items(), key=lambda entry: entry[1].cost)
