"""The engines that ``milp:NAME`` can name. To describe one does not import it."""

import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module, metadata, util
from typing import TYPE_CHECKING, ClassVar

from fasopt.errors import InputError

if TYPE_CHECKING:
    from fasopt_solvers.milp.engines.job import Job, Report

# An engine takes 0.999999 for 1. Times this, the difference must stay well below one unit.
LARGEST_COEFFICIENT = 200_000
_IN_THREAD = 30_000

# Pyomo's exact, local MILP solvers. Its others ignore wholeness, are heuristic or run elsewhere,
# and it would take a name that it does not know for a program to run.
_PYOMO_FAMILIES = ("glpk", "xpress", "mosek", "baron", "cuopt", "gams")


@dataclass(frozen=True)
class Engine:
    """One that a Python package drives, from the module of this name."""

    name: str
    title: str
    package: str
    most_nonzeros_in_thread: float = _IN_THREAD  # a larger program gets a process of its own
    largest_coefficient: ClassVar[int] = LARGEST_COEFFICIENT

    def missing(self) -> str | None:
        found = util.find_spec(self.package)
        return None if found else f"{self.title} is not installed; pip install {self.package}"

    def version(self) -> str:
        return f"{self.package} {metadata.version(self.package)}"

    def prepare(self) -> None:
        import_module(f"{__name__}.{self.name}")

    def run(self, job: "Job", report: "Report", should_stop: Callable[[], bool]) -> None:
        import_module(f"{__name__}.{self.name}").run(job, report, should_stop)


class _Cbc(Engine):
    largest_coefficient = LARGEST_COEFFICIENT // 10  # with more, its simplex method can abort

    def missing(self) -> str | None:
        advice = f"the program cbc is not on the PATH; it is in the system package {self.package}"
        return None if shutil.which("cbc") else advice

    def version(self) -> str:
        return f"cbc {_cbc_version()}"


class _ThroughPyomo(Engine):
    largest_coefficient = LARGEST_COEFFICIENT // 10  # their tolerance is commonly ten times as wide

    def missing(self) -> str | None:
        found = _pyomo_version(self.name)
        return None if found else f"Pyomo finds no {self.name} here, or no licence for it"

    def version(self) -> str:
        return f"{self.name} {_pyomo_version(self.name)}"

    def prepare(self) -> None:
        pass

    def run(self, job: "Job", report: "Report", should_stop: Callable[[], bool]) -> None:
        import_module(f"{__name__}.through_pyomo").run(self.name, job, report)


HIGHS = Engine("highs", "HiGHS", "highspy")
_OWN = (
    HIGHS,
    Engine("scip", "SCIP", "pyscipopt", 2_000),  # its heuristics are deaf to a stop for seconds
    _Cbc("cbc", "CBC", "coinor-cbc", float("inf")),  # which is a process already
    Engine("gurobi", "Gurobi", "gurobipy"),
    Engine("cplex", "CPLEX", "cplex", -1),  # it takes over Ctrl-C for the whole process
)


def engine_named(name: str) -> Engine:
    own = {engine.name: engine for engine in _OWN}
    if name in own:
        return own[name]
    if name.removeprefix("appsi_").partition("_")[0] in (*own, *_PYOMO_FAMILIES):
        from fasopt_solvers.milp.engines.through_pyomo import is_registered

        if is_registered(name):
            return _ThroughPyomo(name, name, "pyomo", -1)
    raise InputError(
        f"there is no MILP engine {name!r}; choose from {', '.join([*own, *_PYOMO_FAMILIES])}, "
        "or Pyomo's name for another interface to one of these"
    )


@cache
def _cbc_version() -> str:
    printed = subprocess.run(["cbc", "-quit"], capture_output=True, text=True, check=False).stdout
    return found[1] if (found := re.search(r"Version: (\S+)", printed)) else "unknown"


@cache
def _pyomo_version(name: str) -> str | None:
    from fasopt_solvers.milp.engines.through_pyomo import version

    return version(name)
