"""The backend. Numba is imported only once there is something to solve."""

from importlib.metadata import version

from fasopt.backend import Instance, Search, Solver
from fasopt.result import Objective
from fasopt_solvers.fable.settings import MEANINGS, Settings


class FableSolver(Solver):
    name = "fable"
    settings = MEANINGS

    def version(self) -> str:
        return f"{version('fasopt')} (Numba {version('numba')})"

    def prepare(self, objective: Objective = Objective.STATIONS) -> None:
        from fasopt_solvers.fable.driver import compile_kernels

        compile_kernels()

    def fewest_stations(self, instance: Instance, search: Search) -> None:
        from fasopt_solvers.fable.driver import minimise_stations

        minimise_stations(instance, Settings.parse(search.options.settings), search)
