"""What the fasopt that is imported prints as JSON, and how it identifies instances and runs."""

import contextlib
import io
import json
from pathlib import Path

import fasopt
from fasopt import Problem, Task
from fasopt.backend import Solver
from fasopt.cli import main

SAMPLES = Path(__file__).with_name("samples")
_LINE = "{samples}/problem.json"
COMMANDS = {
    "inspect": "inspect {samples}/tasks.csv --mix basic=3,oscillating=1 --tasks",
    "solve": f"solve {_LINE} --solver cpsat",
    "compare": f"compare {_LINE} --solver cpsat --solver fable",
    "balance": f"balance {_LINE} --solver cpsat --parallel",
    "example": "example {out}/example",
    "design": "design {samples}/design.toml",
    "design --simulate": "design {samples}/design.toml --simulate --alternatives 0",
    "size": "size --workloads 20,25 --demand 100 --period 3000 --handling-time 5",
    "simulate": "simulate {samples}/stored-design.json --replications 2 --units 200",
    "explain": f"explain {_LINE}",
    "explain --latex": f"explain {_LINE} --latex",
    "export": f"export {_LINE} --out {{out}}/model.lp",
    "generate": "generate --tasks 5",
    "generate --out": "generate --tasks 5 --out {out}/five.alb",
    "bench": f"bench {_LINE} --solver fable",
    "report": "report {samples}/campaign",
    "recommend": f"recommend {_LINE}",
    "reproduce": "reproduce --table 4-1",
}
_KEYED_BY_DATA = ("assignment", "statistics", "statuses", "settings")


def json_keys(name, out):
    """The keys of each object that a command prints, by the path to the object."""
    arguments = [word.format(samples=SAMPLES, out=out) for word in COMMANDS[name].split()]
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main([*arguments, "--json"])
    return keys_of(json.loads(printed.getvalue()), name)


def keys_of(content, path, found=None):
    found = {} if found is None else found
    if isinstance(content, list):
        for item in content:
            keys_of(item, path, found)
    elif isinstance(content, dict) and not path.endswith(_KEYED_BY_DATA):
        found[path] = list(dict.fromkeys([*found.get(path, ()), *content]))
        for key, value in content.items():
            keys_of(value, f"{path}/{key}", found)
    return found


class Fixed(Solver):
    """A backend whose version, unlike a real one's, does not move with a library."""

    name = "fixed"
    formulations = ("first", "second")
    settings = {"width": 1}  # noqa: RUF012

    def version(self):
        return "1"

    def fewest_stations(self, instance, search):
        pass


def identities():
    """The hash of a few instances, and the ids of their runs."""
    tasks = [Task("ü", "7/3", space="1/2", name="Fit", std_dev=1), Task("2", 0), Task("b", 2.5)]
    problems = [
        fasopt.read(SAMPLES / "problem.json"),
        Problem(tasks, [("b", "2"), ("b", "ü")], cycle_time="10/3", staging=2.5, name="fractions"),
        Problem(tasks[:1], cycle_time=7, name="alone"),
    ]
    found = {}
    options = {"formulations": "all", "seeds": (0, 7), "settings": {"width": 3}, "time_limit": 2}
    for row in fasopt.bench(problems, solvers=[Fixed()], **options).rows:
        found.setdefault(f"{row.instance} {row.instance_hash}", []).append(row.key)
    return found
