"""From a result to its certificate: ``remember`` refutes a better line afresh, and takes notes."""

import math
import time
from fractions import Fraction

from fasopt.api import public
from fasopt.certificates import checker
from fasopt.certificates.certificate import Certificate, for_checker
from fasopt.certificates.dry_run import Proof, run_dry
from fasopt.errors import InputError, NoCertificateError, VerificationError
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Objective, Result
from fasopt.rules import Apart, Capacity, ProductLimit
from fasopt.solving.asking import Budget, check_stations, misfit
from fasopt.solving.dispatch import dispatch, prepare
from fasopt.solving.instance import Instance
from fasopt.solving.options import Options
from fasopt.solving.proof_log import ProofLog
from fasopt.solving.registry import load
from fasopt.solving.search import Search
from fasopt.wording import listed


@public
def certify(
    result: Result,
    *,
    stations: int | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: float = 2.0,
) -> Certificate:
    """Make a proof of a result's bound that can be checked without trusting any solver.

    The result may come from any solver, and need not be optimal. Where its bound cannot be proven
    in time, or rests on rules that the checker leaves out, the certificate has a lower one.

    Args:
        result: From :func:`solve`.
        stations: For a smallest cycle time, the stations that were given; by default the line's.
        time_limit: Seconds, or None for no limit. It takes about as long as ``remember`` does.
        threads: How many ``remember`` may use.
        seed: For its random choices.
        memory_limit: GB that it may use.

    Returns:
        The line, the bound and its proof.

    Raises:
        NoCertificateError: If there is no line, or the question is not one that certificates cover.
        VerificationError: If the result's bound turns out to be false.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", cycle_time=60, staging=6)
        >>> fasopt.certify(fasopt.solve(kettle))
        <Certificate: stations 6, lower bound 6>
    """
    check_covered(result.problem, result.objective)
    if result.stations is None:
        raise NoCertificateError("no certificate is available without a line")
    if stations is not None:
        check_stations(stations)
        if result.objective is not Objective.CYCLE_TIME or stations < result.stations:
            raise InputError(f"the result is no smallest cycle time on {stations} stations")
    options = Options(time_limit=time_limit, threads=threads, seed=seed, memory_limit=memory_limit)
    return _Prover(result, stations or result.stations, options).certificate()


def check_covered(problem: Problem, objective: Objective) -> None:
    """Raise NoCertificateError for a question that none covers."""
    if objective in (Objective.DEVIATION, Objective.MOVES):
        raise NoCertificateError(f"no certificate is available for the objective {objective}")
    if objective is Objective.CYCLE_TIME and problem.duplicate:
        raise NoCertificateError(
            "no certificate is available for a cycle time with duplicated stations"
        )


class _Prover:
    """Bounds here are whole numbers: of stations or machines, or of the times' unit."""

    def __init__(self, result: Result, stations: int, options: Options) -> None:
        self.result, problem = result, result.problem
        limits = (Apart, Capacity) if problem.duplicate else (Apart, Capacity, ProductLimit)
        self.relaxed = problem.replace(rules=[r for r in problem.rules if isinstance(r, limits)])
        self.checked = for_checker(problem)
        self.timed = result.objective is Objective.CYCLE_TIME
        scale = math.lcm(*(task.time.denominator for task in problem.tasks))
        self.unit = Fraction(1, scale if self.timed else 1)
        self.stations = min(stations, checker.MOST_STATIONS)
        self.backend = load("remember")
        prepare(self.backend, Objective.STATIONS, self.relaxed.features)
        self.budget = Budget(options)
        self.reason: str | None = None

    def certificate(self) -> Certificate:
        """Try the result's own bound first, and bisect below it if that fails."""
        result, problem = self.result, self.result.problem
        wanted = trial = (result.lower_bound or 0) // self.unit
        bound, proof = min(wanted, self._by_work()), Proof([])
        if wanted > bound and problem.duplicate not in (None, "needed", 1):
            wanted, self.reason = bound, "with this --duplicate, only the total work is a proof"
        while bound < wanted and self.budget.left:
            if found := self._prove(trial):
                bound, proof = trial, found
            else:
                wanted = trial - 1
            trial = (bound + wanted + 1) // 2
        assert result.value is not None
        short = bound * self.unit < (result.lower_bound or 0)
        return Certificate(
            objective=result.objective,
            value=result.value,
            lower_bound=bound * self.unit if self.timed else bound,
            stations=self.stations if self.timed else None,
            assignment=dict(result.assignment),
            confirmed=proof.confirmed,
            reason=(self.reason or "the time limit was reached") if short else None,
            digest=self.checked.digest,
            backward=proof.backward,
            rounds=proof.rounds,
            far_stations=proof.far_stations,
            branches=list(proof.branches),
        )

    def _by_work(self) -> int:
        """The bound that needs no proof."""
        problem = self.result.problem
        each = self.stations * self.unit if self.timed else problem.cycle_time
        assert each is not None
        return max(math.ceil(problem.total_time / each), int(not self.timed))

    def _prove(self, bound: int) -> Proof | None:
        problem, stations = self.relaxed, bound - 1
        if self.timed:
            problem, stations = problem.replace(cycle_time=(bound - 1) * self.unit), self.stations
        if misfit(problem):
            return Proof([])
        instance = Instance.of(problem)
        search = Search(instance, self.budget.share(0.6), goal=stations)
        search.proof_log = log = ProofLog()
        if not self.timed:
            search.offer(instance.compact(instance.line(self.result.assignment)))
        dispatch(self.backend, search)
        if search.ruled_out:
            assert problem.cycle_time is not None
            deadline = time.monotonic() + self.budget.left
            return run_dry(self.checked, problem.cycle_time, stations, log, instance.ids, deadline)
        self.reason = self.reason or (self._beaten(bound) if search.closed else search.reason)
        return None

    def _beaten(self, bound: int) -> str:
        """Why a line below the result's bound exists for the checker, if it rightly may."""
        if kinds := self.result.problem.features - self.relaxed.features:
            return f"the bound rests on rules that the checker leaves out: {listed(sorted(kinds))}"
        if self.result.added_constraints:
            return "the bound rests on constraints that were added to the model"
        raise VerificationError(
            f"solver {self.result.solver} claimed a bound of {show(bound * self.unit)}, "
            "but remember has found a better line"
        )
