"""Designs built by hand, so that no solver runs."""

from dataclasses import replace
from fractions import Fraction

from fasopt.designing import Cluster, Design, MachineType, Outcome, Specification, Strategy
from fasopt.problem import Problem, Product, Task
from fasopt.result import Result, Status
from fasopt.simulation import size_buffers


def design_of(*types, pallets, agvs=None, demand=1, period=1000, stops=None, **details):
    """Each type is (name, problem, lines, the station of each task). ``agvs`` makes them shared.

    ``stops`` gives some types, by name, their mtbf and mttr.
    """
    stops = {name: {"mtbf": mtbf, "mttr": mttr} for name, (mtbf, mttr) in (stops or {}).items()}
    specification = Specification(
        [
            MachineType(name, problem, cost=1000, **stops.get(name, {}))
            for name, problem, _, _ in types
        ],
        demand=demand,
        period=period,
        agv_mode="dedicated" if agvs is None else "shared",
        **details,
    )
    clusters = tuple(
        Cluster(
            name=name,
            problem=problem.replace(cycle_time=lines * specification.cycle_time),
            lines=lines,
            assignment={task.id: at for task, at in zip(problem.tasks, stations, strict=True)},
        )
        for name, problem, lines, stations in types
    )
    return Design(
        specification=specification, machine_types=clusters, pallets=pallets, agvs=agvs or pallets
    )


def line_of(times, *, lines=1, **details):
    """One machine type, with one task at each station."""
    problem = Problem(Task(number, time) for number, time in enumerate(times, 1))
    return design_of(("robot", problem, lines, range(1, len(times) + 1)), **details)


def mixed_design(*, label="{}", **details):
    """Two products, 3 to 1, on two machine types. Every name is put through ``label``."""
    basic, deluxe = (8, 12, 20, 0, 16), (12, 20, 12, 24, 8)
    ids = [label.format(letter) for letter in "abcde"]
    robot = Problem(
        [
            Task(id, Fraction(3 * a + b, 4), std_dev=2, name=label.format("fit"))
            for id, a, b in zip(ids, basic, deluxe, strict=True)
        ],
        [(ids[0], ids[2]), (ids[1], ids[2]), (ids[2], ids[4])],
        staging=3,
        products=[
            Product(label.format("basic"), 3, basic),
            Product(label.format("deluxe"), 1, deluxe),
        ],
    )
    press = Problem([Task("p", 10, std_dev=3)])
    prices = {"pallet_cost": 100, "agv_cost": 300, "buffer_cost": 40}
    defaults = {"pallets": 10, "agvs": 2, "demand": 75, "transfer_time": 2, **prices}
    return design_of(
        (label.format("robot"), robot, 2, (1, 1, 2, 3, 3)),
        (label.format("press"), press, 1, (1,)),
        **defaults | details,
    )


def outcome_of(best, *alternatives, **details):
    defaults = {"status": Status.OPTIMAL, "lower_bound": best.cost, "solver": "by hand"}
    return Outcome(
        specification=best.specification,
        search=Strategy.COMPLETE,
        best=best,
        alternatives=alternatives,
        **defaults | details,
    )


def with_buffers(design, **options):
    return replace(design, buffer_plan=size_buffers(design, **options))


def first_fit(problem, **details):
    """A valid line, with no claim to be the best."""
    assignment, station, load, space = {}, 1, 0, 0
    for task in problem.ordered_tasks:
        load, space = load + task.time, space + task.space
        if load > problem.cycle_time or space > (problem.staging or space):
            station, load, space = station + 1, task.time, task.space
        assignment[task.id] = station
    defaults = {"status": Status.FEASIBLE, "lower_bound": 1, "solver": "first fit"}
    return Result(problem=problem, assignment=assignment, **defaults | details)
