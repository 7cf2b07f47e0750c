"""Designs as JSON: what ``--json`` prints, and with it the exact input, so that it stands alone."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from fasopt.api import public
from fasopt.balancing.one_line import of_one_line
from fasopt.designing.file import design_text
from fasopt.designing.outcome import Outcome
from fasopt.designing.searching import design
from fasopt.designing.specification import MachineType, Specification
from fasopt.designing.system import Cluster, Design
from fasopt.errors import InfeasibleError, InputError, VerificationError
from fasopt.files import StrPath, write_atomically
from fasopt.queueing import MOST_PALLETS
from fasopt.serialisation import problem_from_dict, problem_to_dict
from fasopt.solving.instance import Instance

FORMAT = 2  # format 1 is still written for a specification that has nothing newer
_MOST = 10 * MOST_PALLETS
_KIND = "design"
_NUMBERS = "demand", "period", "transfer_time", "pallet_cost", "agv_cost", "buffer_cost"


class Stored(NamedTuple):
    """A design as ``open_designs`` gives it.

    Attributes:
        design: The design, with any pallets that simulation added.
        buffers: The places before stations 2, 3, ...; None if buffers were not sized.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> path = fasopt.write_outcome(fasopt.design(plant), "lamp.json")
        >>> design, buffers = fasopt.open_designs(path)[0]
        >>> design.layout, buffers
        (((1, 2),), None)
    """

    design: Design
    buffers: tuple[int, ...] | None


@public
def write_outcome(outcome: Outcome, path: StrPath) -> Path:
    """Store designs with their input as JSON, for ``open_designs`` and ``fasopt simulate``.

    Args:
        outcome: What ``design`` returned.
        path: The file to write.

    Returns:
        The file's path.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> fasopt.write_outcome(fasopt.design(plant), "lamp.json").name
        'lamp.json'
    """
    content = {
        "format": max(map(_format, outcome.specification.machine_types)),
        "kind": _KIND,
        **outcome.to_dict(),
        "specification": _specification_dict(outcome.specification),
    }
    return write_atomically(path, json.dumps(content, indent=1, allow_nan=False) + "\n")


@public
def open_designs(path: StrPath, **options: Any) -> tuple[Stored, ...]:
    """Read the designs of a stored outcome, and verify each again.

    Args:
        path: What ``write_outcome`` wrote, or a design file, which is designed on the spot.
        **options: For a design file, the options of ``design``.

    Returns:
        A ``Stored`` pair of design and buffers for each design, best first.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> path = fasopt.write_outcome(fasopt.design(plant), "lamp.json")
        >>> fasopt.open_designs(path)[0].design.pallets
        4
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
    if content["format"] not in range(1, FORMAT + 1):
        raise InputError(
            f"the file has format {content['format']}, and this version reads 1 to {FORMAT}; "
            "it needs a newer fasopt"
        )
    if content["best"] is None:
        raise InfeasibleError(f"there is no design: {content['reason']}")
    specification = _specification(content["specification"])
    return tuple(_stored(specification, d) for d in (content["best"], *content["alternatives"]))


def _stored(specification: Specification, content: dict[str, Any]) -> Stored:
    clusters = []
    for kind, cluster in zip(specification.machine_types, content["machine_types"], strict=True):
        lines = _count(cluster["lines"], "lines", most=kind.most_lines or _MOST)
        most = Instance.of(kind.problem).most_stations()
        cycle_time = specification.cycle_time * kind.availability
        machines = [
            _count(each, "a station's machines") for each in cluster.get("station_machines", ())
        ]
        stations = cluster["assignment"].items()
        clusters.append(
            Cluster(
                name=kind.name,
                problem=of_one_line(kind.problem.replace(cycle_time=cycle_time), lines),
                lines=lines,
                assignment={task: _count(at, "a station", most=most) for task, at in stations},
                evenest=cluster["evenest"] is True,
                equipped=tuple(machines) if max(machines, default=1) > 1 else (),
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


def _count(value: object, what: str, *, least: int = 1, most: int = _MOST) -> int:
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
            {
                "name": kind.name,
                "cost": str(kind.cost),
                **_extras(kind),
                "problem": problem_to_dict(kind.problem.replace(cycle_time=None), in_full=True),
            }
            for kind in specification.machine_types
        ],
    }


def _extras(kind: MachineType) -> dict[str, Any]:
    """The fields that format 1 lacks, where they are set."""
    given = {
        key: value for key, value in vars(kind).items() if key not in ("name", "problem", "cost")
    }
    if not kind.tooling:
        del given["tooling"]
    extras: dict[str, Any] = json.loads(json.dumps(given, default=str))
    return {key: value for key, value in extras.items() if value is not None}


def _format(kind: MachineType) -> int:
    return 2 if _extras(kind) or kind.problem.features or kind.problem.current else 1


def _specification(content: dict[str, Any]) -> Specification:
    kinds = [
        MachineType(**kind | {"problem": problem_from_dict(kind["problem"])})
        for kind in content["machine_types"]
    ]
    numbers = {key: content[key] for key in _NUMBERS}
    return Specification(kinds, name=str(content["name"]), agv_mode=content["agv_mode"], **numbers)
