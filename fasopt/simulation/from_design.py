"""From a design to the loop that is simulated."""

from collections.abc import Iterator
from fractions import Fraction

from fasopt.designing import Cluster, Design
from fasopt.problem import Problem, Task
from fasopt.queueing import AgvMode
from fasopt.simulation.loop import Breakdowns, Loop, MixOrder, ProductTimes
from fasopt.simulation.parameters import Variation


def loop_of(design: Design, mix_order: MixOrder, variation: Variation | float) -> Loop:
    """The design with its own pallets and AGVs, and unlimited buffers."""
    specification = design.specification
    mix = {} if mix_order is MixOrder.AGGREGATE else specification.mix
    models = [_model(design, name, share, variation) for name, share in mix.items()]
    breakdowns = tuple(
        Breakdowns(float(1 / kind.mtbf), float(kind.mttr))
        if kind.mtbf and kind.mttr
        else Breakdowns()
        for kind, cluster in zip(specification.machine_types, design.machine_types, strict=True)
        for _ in cluster.line
    )
    return Loop(
        machines=design.network.servers,
        buffers=None,
        pallets=design.pallets,
        agvs=design.agvs if specification.agv_mode is AgvMode.SHARED else None,
        transfer_time=float(specification.transfer_time),
        exponential_transfers=variation is Variation.EXPONENTIAL,
        models=tuple(models or [_model(design, None, Fraction(1), variation)]),
        mix_order=mix_order,
        breakdowns=breakdowns if any(each.rate for each in breakdowns) else (),
        period=float(specification.period),
    )


def _model(
    design: Design, product: str | None, share: Fraction, variation: Variation | float
) -> ProductTimes:
    work = [tasks for cluster in design.machine_types for tasks in _work(cluster, product)]
    means = tuple(float(sum(time for _, time in tasks)) for tasks in work)
    variances = tuple(_variance(tasks, variation) for tasks in work)
    return ProductTimes(product or "", share, means, variances)


def typical_variance(
    problem: Problem, stations: int, mix_order: MixOrder, variation: Variation | float
) -> float:
    """Of the working time at a station that has an equal share of every task."""
    if variation is Variation.EXPONENTIAL:
        return float(problem.total_time / stations) ** 2
    variance = _variance([(task, task.time) for task in problem.tasks], variation) / stations
    weights = sum(product.weight for product in problem.products)
    for product in problem.products if mix_order is not MixOrder.AGGREGATE else ():
        distance = (sum(product.times) - problem.total_time) / stations
        variance += float(product.weight / weights * distance**2)
    return variance


def _work(cluster: Cluster, product: str | None) -> Iterator[list[tuple[Task, Fraction]]]:
    """Each station's tasks with the product's own times, where this machine type has them."""
    problem = cluster.problem
    own = next((each.times for each in problem.products if each.name == product), None)
    times = own or [task.time for task in problem.tasks]
    time_of = {task.id: time for task, time in zip(problem.tasks, times, strict=True)}
    for station in cluster.line:
        yield [(task, time_of[task.id]) for task in station.tasks]


def _variance(tasks: list[tuple[Task, Fraction]], variation: Variation | float) -> float:
    """Tasks vary independently, so their variances add."""
    match variation:
        case Variation.FIXED:
            return 0.0
        case Variation.EXPONENTIAL:
            return float(sum(time for _, time in tasks)) ** 2
        case Variation.GIVEN:
            # A standard deviation belongs to the weighted time, and scales with a product's own.
            spreads = (task.std_dev * time / task.time for task, time in tasks if task.time)
            return float(sum(spread**2 for spread in spreads))
        case _:
            return variation**2 * float(sum(time**2 for _, time in tasks))
