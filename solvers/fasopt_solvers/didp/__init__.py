"""The backend ``didp``: a dynamic program, solved by the optional package didppy."""

import time
from functools import partial
from importlib import import_module, metadata, util

from fasopt.backend import Instance, Line, Objective, Search, Solver
from fasopt_solvers.modelled.isolation import in_child

_NAME = "didp"
_SECONDS_HERE, _MOST_TASKS_HERE = 0.25, 400
_SECONDS_TO_ANSWER = 0.1  # it tells its last bound only as it ends


class DidpSolver(Solver):
    """didppy cannot be interrupted, so a search that outlasts a moment starts again in a child."""

    name = _NAME

    def unavailable(self) -> str | None:
        return None if util.find_spec("didppy") else "didppy is not installed; pip install didppy"

    def version(self) -> str:
        return f"didppy {metadata.version('didppy')}"

    def prepare(self, objective: Objective = Objective.STATIONS) -> None:
        import_module("fasopt_solvers.didp.program")

    def fewest_stations(self, instance: Instance, search: Search) -> None:
        from fasopt_solvers.didp.program import run

        def receive(news: Line | int) -> None:
            if isinstance(news, int):
                search.prove(news, by=_NAME)
            else:
                search.offer(news, by=_NAME)

        def work(seconds: float) -> partial[None]:
            too_many = [search.value, None if search.goal is None else search.goal + 1]
            cutoff = min(filter(None, too_many), default=None)
            return partial(run, instance, cutoff, time.time() + seconds, search.options.threads)

        if instance.size <= _MOST_TASKS_HERE and not search.closed:
            work(min(_SECONDS_HERE, search.remaining()))(receive)
        if not search.should_stop():
            in_child("didppy", work(search.remaining() - _SECONDS_TO_ANSWER), receive, search)
            # A caller that finds time left takes it that more would not help.
            while search.remaining() <= _SECONDS_TO_ANSWER and not search.should_stop():
                time.sleep(0.005)
