"""Designs as JSON: what ``--json`` prints, and with it the exact input, so that it stands alone."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from fasopt.designing.file import design_text
from fasopt.designing.outcome import Outcome
from fasopt.designing.searching import design
from fasopt.designing.specification import MachineType, Specification
from fasopt.designing.system import Cluster, Design
from fasopt.errors import InfeasibleError, InputError, VerificationError
from fasopt.files import StrPath, write_atomically
from fasopt.problem import Problem, Product, Task
from fasopt.queueing import MOST_PALLETS

FORMAT = 1
_KIND = "design"
_NUMBERS = "demand", "period", "transfer_time", "pallet_cost", "agv_cost", "buffer_cost"


class Stored(NamedTuple):
    """A design. If its buffers were sized, their places; the added pallets are in the design."""

    design: Design
    buffers: tuple[int, ...] | None


def write_outcome(outcome: Outcome, path: StrPath) -> Path:
    """Store an outcome as JSON, for :func:`open_designs` and ``fasopt simulate``."""
    content = {
        "format": FORMAT,
        "kind": _KIND,
        **outcome.to_dict(),
        "specification": _specification_dict(outcome.specification),
    }
    return write_atomically(path, json.dumps(content, indent=1, allow_nan=False) + "\n")


def open_designs(path: StrPath, **options: Any) -> tuple[Stored, ...]:
    """The designs of a stored outcome, best first, each verified again.

    A design file is designed on the spot, with the ``options`` of :func:`design`.
    """
    text = design_text(Path(path))
    if not text.lstrip().startswith("{"):
        outcome = design(path, **options)
        if not outcome.designs:
            raise InfeasibleError(f"there is no design: {outcome.reason}", file=path)
        return tuple(Stored(each, None) for each in outcome.designs)
    try:
        return _designs(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(
            f"not JSON: {error.msg}", file=path, place=f"line {error.lineno}"
        ) from None
    except InputError as error:
        raise type(error)(error.cause, file=path) from None
    except KeyError as error:
        raise InputError(f"the stored design is damaged: it lacks {error}", file=path) from None
    except (VerificationError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"the stored design is damaged: {error}", file=path) from None


def _designs(content: dict[str, Any]) -> tuple[Stored, ...]:
    if content.get("kind") != _KIND:
        raise InputError("this is no stored design; fasopt design --out FILE.json writes one")
    if content["format"] != FORMAT:
        raise InputError(
            f"the file has format {content['format']}, and this version reads format {FORMAT}; "
            "it needs a newer fasopt"
        )
    if content["best"] is None:
        raise InfeasibleError(f"there is no design: {content['reason']}")
    specification = _specification(content["specification"])
    return tuple(_stored(specification, d) for d in (content["best"], *content["alternatives"]))


def _stored(specification: Specification, content: dict[str, Any]) -> Stored:
    clusters = []
    for kind, cluster in zip(specification.machine_types, content["machine_types"], strict=True):
        lines, most = _count(cluster["lines"], "lines"), len(kind.problem.tasks)
        stations = cluster["assignment"].items()
        clusters.append(
            Cluster(
                name=kind.name,
                problem=kind.problem.replace(cycle_time=lines * specification.cycle_time),
                lines=lines,
                assignment={task: _count(at, "a station", most=most) for task, at in stations},
                evenest=cluster["evenest"] is True,
            )
        )
    made = Design(
        specification=specification,
        machine_types=tuple(clusters),
        pallets=_count(content["pallets"], "pallets"),
        agvs=_count(content["agvs"], "agvs"),
    )
    plan = content["buffer_plan"]
    if plan is None or not plan["meets_demand"]:
        return Stored(made, None)
    return Stored(made, tuple(_count(places, "a buffer", least=0) for places in plan["buffers"]))


def _count(value: object, what: str, *, least: int = 1, most: int = 10 * MOST_PALLETS) -> int:
    if not isinstance(value, int) or not least <= value <= most:
        raise ValueError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}")
    return value


def _specification_dict(specification: Specification) -> dict[str, Any]:
    """Numbers are text, such as "7/3", so that they stay exact."""
    return {
        "name": specification.name,
        "agv_mode": str(specification.agv_mode),
        **{key: str(getattr(specification, key)) for key in _NUMBERS},
        "machine_types": [
            {"name": kind.name, "cost": str(kind.cost), "problem": _problem_dict(kind.problem)}
            for kind in specification.machine_types
        ],
    }


def _specification(content: dict[str, Any]) -> Specification:
    kinds = [
        MachineType(kind["name"], _problem(kind["problem"]), cost=kind["cost"])
        for kind in content["machine_types"]
    ]
    numbers = {key: content[key] for key in _NUMBERS}
    return Specification(kinds, name=str(content["name"]), agv_mode=content["agv_mode"], **numbers)


def _problem_dict(problem: Problem) -> dict[str, Any]:
    return {
        "name": problem.name,
        "staging": None if problem.staging is None else str(problem.staging),
        "tasks": [{key: str(value) for key, value in vars(task).items()} for task in problem.tasks],
        "precedences": problem.precedences,
        "products": [
            {"name": each.name, "weight": str(each.weight), "times": list(map(str, each.times))}
            for each in problem.products
        ],
    }


def _problem(content: dict[str, Any]) -> Problem:
    return Problem(
        [Task(**task) for task in content["tasks"]],
        content["precedences"],
        staging=content["staging"],
        name=content["name"],
        products=[Product(**product) for product in content["products"]],
    )
