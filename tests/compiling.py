"""Sharing out the compilation of the kernels, which each worker of xdist would repeat."""

from fasopt.simulation.replication import compile_simulator
from fasopt_solvers.fable.driver import compile_kernels
from fasopt_solvers.native.levelling import compile_levelling
from fasopt_solvers.native.local_search import compile_local_search
from fasopt_solvers.native.local_search.squeezing import compile_squeezing
from fasopt_solvers.remember.scheduler import warm_up

JOBS = [  # the longest first, so that the workers end together
    warm_up,
    lambda: (compile_levelling(), compile_levelling(rules=True)),
    lambda: warm_up(rules=True),
    compile_local_search,
    compile_kernels,
    compile_squeezing,
    compile_simulator,
]


def compile_a_share(folder):
    """Do each job that no other worker has claimed in the folder. Numba's cache passes it on."""
    for number, job in enumerate(JOBS):
        try:
            (folder / f"compiling-{number}").touch(exist_ok=False)
        except FileExistsError:
            continue
        job()
