"""The line as a schedule: stations are instants, and tasks are unit intervals on two resources."""

from collections.abc import Sequence

from ortools.sat.python.cp_model import IntervalVar, LinearExprT

from fasopt.result import Objective
from fasopt_models.cp import indices
from fasopt_models.cp.indices import Model
from fasopt_models.formulation import Formulation, family
from fasopt_models.frame import Frame


@family(r"\operatorname{cumulative}\bigl([s_j, s_j + 1),\ t_j,\ C\bigr)")
def cycle_time(model: Model, frame: Frame) -> None:
    intervals = _unit_intervals(model, list(model.station.values()))
    demands: list[LinearExprT] = list(frame.instance.times)
    if frame.objective is Objective.DEVIATION:
        intervals += _unit_intervals(model, frame.stations)
        demands += _idle_times(model, frame)
    model.cp.add_cumulative(intervals, demands, model.cycle_time)


@family(r"\operatorname{cumulative}\bigl([s_j, s_j + 1),\ a_j,\ R\bigr)")
def staging(model: Model, frame: Frame) -> None:
    if frame.instance.staging is not None:
        intervals = _unit_intervals(model, list(model.station.values()))
        model.cp.add_cumulative(intervals, frame.instance.spaces, frame.instance.staging)


def _unit_intervals(model: Model, starts: Sequence[LinearExprT]) -> list[IntervalVar]:
    return [model.cp.new_fixed_size_interval_var(start, 1, "") for start in starts]


def _idle_times(model: Model, frame: Frame) -> list[LinearExprT]:
    """A filler for each station, which is how a schedule can speak of loads.

    The resource keeps each true load at or below its variable. Both add up to the total work, so
    they are equal.
    """
    capacity = frame.instance.cycle_time
    model.load = {k: model.cp.new_int_var(0, capacity, f"w({k})") for k in frame.stations}
    model.cp.add(sum(model.load.values()) == sum(frame.instance.times))
    return [capacity - load for load in model.load.values()]


FORMULATION = Formulation(
    objective="M",
    variables=(indices.station_index,),
    constraints=(
        cycle_time,
        staging,
        indices.precedence,
        indices.line_length,
        indices.total_capacity,
    ),
    nonzeros=lambda frame: 6 * len(frame.tasks) + 2 * len(frame.direct_arcs),
)
