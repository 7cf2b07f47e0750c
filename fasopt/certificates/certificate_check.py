"""The checker's verdict, for a problem that fasopt has read."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from fasopt.api import public
from fasopt.certificates import checker
from fasopt.certificates.certificate import Certificate, for_checker
from fasopt.errors import InputError
from fasopt.exact import plain
from fasopt.files import StrPath
from fasopt.problem import Problem, stations_by_task
from fasopt.result import Objective, Result, Status
from fasopt.solving.asking import required_cycle_time
from fasopt.solving.options import Options


@dataclass(frozen=True, kw_only=True)
class CertificateCheck:
    """What :func:`check_certificate` found. It is true only if the certificate is confirmed.

    Attributes:
        valid: True if line and bound are confirmed, False if the certificate is rejected, and None
            if it was not checked for lack of time or memory.
        reason: Why it is not confirmed.
        result: The confirmed line and bound.
        most_stations: For a smallest cycle time, the stations on which the bound holds.
        seconds: The time that the check took.
    """

    valid: bool | None
    reason: str | None = None
    result: Result | None = field(default=None, repr=False)
    most_stations: int | None = None
    seconds: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.valid)

    @property
    def value(self) -> int | Fraction | None:
        """What the line achieves, if confirmed."""
        return self.result.value if self.result else None

    @property
    def lower_bound(self) -> int | Fraction | None:
        """The bound, if confirmed."""
        return self.result.lower_bound if self.result else None

    @property
    def optimal(self) -> bool:
        """Whether the line is confirmed to be optimal."""
        return bool(self.valid) and self.lower_bound == self.value

    def to_dict(self) -> dict[str, Any]:
        """The object that ``check --certificate --json`` prints."""
        line = self.result.to_dict() if self.result else {"loads": [], "assignment": {}}
        keys = "objective", "stations", "machines", "cycle_time", "loads", "assignment", "left_out"
        return {
            "valid": self.valid,
            "verdict": {True: "confirmed", False: "rejected", None: "not checked"}[self.valid],
            "violations": [self.reason] if self.valid is False else [],
            "lower_bound": None if self.lower_bound is None else plain(self.lower_bound),
            "optimal": self.optimal,
            "most_stations": self.most_stations,
            **{key: line.get(key) for key in keys},
            "reason": self.reason,
            "seconds": self.seconds,
        }


@public
def check_certificate(
    problem: Problem,
    certificate: Certificate | Mapping[str, Any] | StrPath,
    *,
    line: Mapping[str, int] | None = None,
    time_limit: float | None = None,
) -> CertificateCheck:
    """Check a certificate's line and bound against a problem, with code that no solver uses.

    Args:
        problem: What the certificate is said to be about.
        certificate: From :func:`certify`; or its file, or that file's content.
        line: A ``{task: station}`` to set against the bound, in place of the certificate's own.
        time_limit: Seconds, or None for no limit.

    Returns:
        The verdict. A malformed certificate is rejected like a false one.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", cycle_time=60, staging=6)
        >>> certificate = fasopt.certify(fasopt.solve(kettle))
        >>> fasopt.check_certificate(kettle, certificate).optimal
        True
        >>> fasopt.check_certificate(kettle.replace(cycle_time=80), certificate).reason
        'the bound is not proven'
    """
    Options(time_limit=time_limit)
    start = time.perf_counter()
    try:
        content = _content(certificate)
        if isinstance(content, dict) and line is not None:
            content["assignment"] = dict(stations_by_task(line))
        verdict = _confirmed(problem, content, time_limit)
    except checker.Rejected as error:
        verdict = CertificateCheck(valid=False, reason=str(error))
    except TimeoutError:
        verdict = CertificateCheck(valid=None, reason="the time limit was reached")
    except MemoryError:
        verdict = CertificateCheck(valid=None, reason="the memory ran out")
    return replace(verdict, seconds=time.perf_counter() - start)


def _content(certificate: Certificate | Mapping[str, Any] | StrPath) -> Any:
    if isinstance(certificate, Certificate):
        return certificate.to_dict()
    if isinstance(certificate, Mapping):
        return dict(certificate)
    try:
        return checker.parsed(Path(certificate))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=certificate) from error


def _confirmed(problem: Problem, content: Any, time_limit: float | None) -> CertificateCheck:
    if isinstance(content, dict) and content.get("objective") == "stations":
        required_cycle_time(problem)
    seconds = math.inf if time_limit is None else time_limit
    value, bound = checker.check(for_checker(problem), content, seconds)
    timed = content["objective"] == "cycle_time"
    counted = Objective.MACHINES if problem.duplicate else Objective.STATIONS
    result = Result(
        problem=problem.replace(cycle_time=None) if timed else problem,
        objective=Objective.CYCLE_TIME if timed else counted,
        status=Status.OPTIMAL if value == bound else Status.FEASIBLE,
        lower_bound=bound if timed else math.ceil(bound),
        assignment=content["assignment"],
        solver="certificate",
    )
    return CertificateCheck(
        valid=True, result=result, most_stations=content["stations"] if timed else None
    )
