"""Running the program cbc, which takes a file and tells its line and bound only as it ends."""

import math
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from fasopt.errors import SolverError
from fasopt_solvers.milp.engines.job import Ending, Job, Report, rising
from fasopt_solvers.milp.program import Program

_OPTIONS = {
    "ratioGap": 0,
    "allowableGap": 0,
    "timeMode": "elapsed",
    "preprocess": "off",  # it is known to call feasible models infeasible
}
_TERMS_A_LINE = 8


def run(job: Job, report: Report, should_stop: Callable[[], bool]) -> None:
    deadline = job.early_deadline()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.lp").write_text("\n".join(_lp_lines(job.program)), encoding="ascii")
        code, printed = _call(job, deadline, folder, should_stop, "-solution", "solution")
        if code:
            # Once its first tightening of bounds has refuted a model, CBC 2.10 crashes as it writes
            # a solution, and its words are lost. They are heard if it has none to write.
            again, printed = _call(job, deadline, folder, should_stop)
            if again == 0 and "Problem is infeasible - tightenPrimalBounds" in printed:
                return report(Ending(math.inf, 0))
        if code and should_stop():
            return report(Ending(None, 0))
        if code or not (folder / "solution").exists():
            last = printed.strip().rpartition("\n")[2]
            raise SolverError(f"CBC ended without an answer (exit code {code}): {last}")
        solution = (folder / "solution").read_text(encoding="ascii").splitlines()
    return _conclude(job, solution, printed, time.time() >= deadline, report)


def _call(
    job: Job, deadline: float, folder: Path, should_stop: Callable[[], bool], *more: str
) -> tuple[int, str]:
    """Its exit code, and what it printed."""
    command = [*_command(job, max(0.0, deadline - time.time())), *more]
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        ) as cbc,
    ):
        while cbc.poll() is None:
            if should_stop():
                cbc.kill()
            with suppress(subprocess.TimeoutExpired):
                cbc.wait(0.02)
    return cbc.returncode, (folder / "log").read_text(encoding="ascii", errors="replace")


def _command(job: Job, seconds: float) -> list[str]:
    own = {
        "seconds": min(seconds, 1e8),
        "threads": min(job.threads, 99) if job.threads > 1 else 0,  # the hundreds choose a mode
        "randomCbcSeed": job.seed or -1,  # 0 would seed it from the clock
        "cutoff": min(job.cutoff, 1e50),
    }
    words = [word for key, value in (_OPTIONS | own).items() for word in (f"-{key}", str(value))]
    return ["cbc", "model.lp", *words, "-solve"]


def _conclude(job: Job, solution: list[str], printed: str, late: bool, report: Report) -> None:
    status = solution[0].partition(" - objective value")[0]
    stopped = status.startswith("Stopped on")
    if not stopped and status not in ("Optimal", "Infeasible", "Integer infeasible"):
        raise SolverError(f"CBC failed: {status}")
    values = np.zeros(len(job.program.cost))
    for column, value in re.findall(r"\bx(\d+) +(\S+)", "\n".join(solution[1:])):
        values[int(column)] = float(value)
    optimum: float | None = math.inf
    if status == "Optimal" or (stopped and "no integer solution" not in status):
        report(values)
        optimum = float(job.program.cost @ job.program.rounded(values))
    if stopped and (bound := re.search(r"^Lower bound: +(\S+)", printed, re.MULTILINE)):
        rising(report)(float(bound[1]) - 1e-3)  # it prints three decimals
    nodes = re.search(r"^Enumerated nodes: +(\d+)", printed, re.MULTILINE)
    # An LP that the clock cuts short can pass for infeasible, so a late verdict is none.
    report(Ending(None if stopped or late else optimum, int(nodes[1]) if nodes else 0))


def _lp_lines(program: Program) -> Iterator[str]:
    def total(columns: list[int], values: list[float]) -> Iterator[str]:
        terms = [f"{value:+.17g} x{column}" for column, value in zip(columns, values, strict=True)]
        for first in range(0, len(terms), _TERMS_A_LINE):
            yield " ".join(terms[first : first + _TERMS_A_LINE])

    yield "Minimize\ncost:"
    yield from total(list(range(len(program.cost))), program.cost.tolist())
    yield "Subject To"
    for number, (columns, values, sense, side) in enumerate(program.rows()):
        yield f"r{number}:"
        yield from total(columns, values)
        yield f"{'<=' if sense == 'L' else '>=' if sense == 'G' else '='} {side:.17g}"
    yield "Bounds"
    for column, (_, lower, upper, _) in enumerate(program.variables(infinity=1e30)):
        yield f"{lower:.17g} <= x{column} <= {upper:.17g}"
    yield "Generals"
    yield from (f"x{column}" for column in np.flatnonzero(program.integer))
    yield "End\n"
