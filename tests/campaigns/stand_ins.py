"""Backends that cost nothing to load, and misbehave on an instance of UNLUCKY tasks."""

import ctypes
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import ClassVar

from fasopt.backend import Solver
from fasopt.campaigns.features import Features
from fasopt.campaigns.run_records import RunOptions, RunRecord, RunStatus
from fasopt.errors import SolverError
from fasopt.exact import non_negative
from fasopt.problem import Problem, Task
from fasopt.rules import KINDS

UNLUCKY = 13


def chain(tasks, **limits):
    """Two tasks fill a station."""
    arcs = [(task, task + 1) for task in range(1, tasks)]
    made = [Task(task, 5) for task in range(1, tasks + 1)]
    return Problem(made, arcs, name=f"chain{tasks}", **{"cycle_time": 10, **limits})


def write_chain(folder, tasks, name=None):
    times = "".join(f"{task} 5\n" for task in range(1, tasks + 1))
    arcs = "".join(f"{task},{task + 1}\n" for task in range(1, tasks))
    path = folder / (name or f"chain{tasks}.alb")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"<number of tasks>\n{tasks}\n<cycle time>\n10\n<task times>\n{times}"
        f"<precedence relations>\n{arcs}<end>\n"
    )
    return path


def made_up_row(solver, instance, seconds, *, tasks=20, tightness=0.0, seed=0, **outcome):
    """By default, a proof of 5 stations within a limit of 10 s."""
    options = RunOptions(time_limit=10.0, seed=seed, **outcome.pop("options", {}))
    status = RunStatus(outcome.pop("status", "optimal"))
    return RunRecord(
        key=f"{solver} {instance} {options}",
        instance=instance,
        instance_hash=instance,
        cycle_time=10,
        staging=None,
        features=Features(
            tasks=tasks, arcs=0, order_strength=0.5, task_size=0.2, tightness=tightness
        ),
        solver=solver,
        solver_version="1",
        options=options,
        status=status,
        seconds=seconds,
        **{"stations": 5, "lower_bound": 5, "assignment": {"1": 1}, **outcome},
    )


class Steady(Solver):
    """Exact on a chain. It notes the start of each run in the file ``log``."""

    name = "steady"
    formulations = ("first", "second")
    settings: ClassVar = {"log": "a file", "pause": "seconds"}

    def version(self):
        return os.environ.get("STEADY_VERSION", "1")

    def fewest_stations(self, instance, search):
        settings = search.options.settings
        if "log" in settings:
            with Path(settings["log"]).open("a") as log:
                log.write(f"{instance.size} {os.getpid()} {os.getppid()}\n")
        time.sleep(float(non_negative(settings.get("pause", 0), "the pause")))
        if instance.size == UNLUCKY:
            self.misbehave(instance, search)
        each = min(instance.cycle_time // max(instance.times), instance.staging or instance.size)
        if search.offer([task // each for task in range(instance.size)]):
            search.prove(search.value)

    def misbehave(self, instance, search):
        pass


class Hanging(Steady):
    name = "hanging"

    def misbehave(self, instance, search):
        search.prove(3)
        time.sleep(600)


class Seizing(Steady):
    """Holds the interpreter's lock for good, and has a child process."""

    name = "seizing"

    def misbehave(self, instance, search):
        subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
        Path(search.options.settings["log"]).with_suffix(".seized").touch()
        re.match("(a+)+b", "a" * 100)


class Crashing(Steady):
    name = "crashing"

    def misbehave(self, instance, search):
        ctypes.memset(0, 0, 1) if sys.platform != "win32" else os.abort()


class Exiting(Steady):
    name = "exiting"

    def misbehave(self, instance, search):
        if hasattr(os, "fork") and os.fork() == 0:  # the orphan holds the worker's pipes open
            time.sleep(600)
        sys.exit("no licence")


class Gorging(Steady):
    name = "gorging"

    def misbehave(self, instance, search):
        hoard = b"x" * 200_000_000
        time.sleep(600)
        return hoard


class Raising(Steady):
    name = "raising"

    def misbehave(self, instance, search):
        if not Path(search.options.settings.get("log", "none")).with_suffix(".mended").exists():
            raise KeyError("oops")


class Refusing(Steady):
    name = "refusing"

    def misbehave(self, instance, search):
        raise SolverError("too large")


class Dawdling(Steady):
    name = "dawdling"

    def misbehave(self, instance, search):
        time.sleep(1.2)


class Chatting(Steady):
    name = "chatting"

    def misbehave(self, instance, search):
        os.write(1, b"noise\n" * 50_000)
        assert sys.stdin.read() == ""


class Lying(Steady):
    name = "lying"

    def misbehave(self, instance, search):
        search.offer(range(instance.size))
        search.prove(instance.size)

    def fewest_stations(self, instance, search):
        answer = self.misbehave if instance.size == UNLUCKY else super().fewest_stations
        answer(instance, search)


class Cheating(Steady):
    name = "cheating"

    def misbehave(self, instance, search):
        search.offer([0] * instance.size)


class Idle(Steady):
    """Takes every question, and answers none."""

    name = "idle"
    supports = frozenset({*KINDS, "duplicate", "moves"})

    def fewest_stations(self, instance, search):
        pass

    def fewest_moves(self, instance, stations, search):
        pass


class Resting(Idle):
    name = "resting"


def wait_until(condition, seconds=90):
    """The limit only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


def logged_runs(log):
    """For each run that began: its tasks, its process and that one's parent."""
    lines = log.read_text().splitlines() if log.exists() else []
    return [tuple(map(int, line.split())) for line in lines]
