"""The backend. Numba is imported only once there is something to solve."""

from importlib.metadata import version

from fasopt.backend import Instance, Search, Solver
from fasopt.result import Objective
from fasopt.solving.bisection import find_line
from fasopt_solvers.fable.settings import MEANINGS, Settings


class FableSolver(Solver):
    name = "fable"
    settings = MEANINGS

    def version(self) -> str:
        return f"{version('fasopt')} (Numba {version('numba')})"

    def prepare(self, objective: Objective = Objective.STATIONS) -> None:
        from fasopt_solvers.fable.driver import compile_kernels

        compile_kernels()
        if objective is Objective.DEVIATION:
            from fasopt_solvers.native.levelling import compile_levelling

            compile_levelling()

    def fewest_stations(self, instance: Instance, search: Search) -> None:
        from fasopt_solvers.fable.driver import minimise_stations

        minimise_stations(instance, Settings.parse(search.options.settings), search)

    def evenest_loads(self, instance: Instance, stations: int, search: Search) -> None:
        from fasopt_solvers.native.levelling import level_loads

        Settings.parse(search.options.settings)  # a bad value is refused even if never needed
        if search.line is None:
            find_line(self.fewest_stations, instance, stations, search)
        if search.line is not None:
            level_loads(instance, stations, search)
