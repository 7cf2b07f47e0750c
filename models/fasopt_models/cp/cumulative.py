"""The line as a schedule: stations are instants, and tasks are unit intervals on two resources."""

from ortools.sat.python.cp_model import IntervalVar

from fasopt_models.cp import indices
from fasopt_models.cp.indices import IndexedModel
from fasopt_models.formulation import Formulation, family
from fasopt_models.frame import Frame


@family(r"\operatorname{cumulative}\bigl([s_j, s_j + 1),\ t_j,\ C\bigr)")
def cycle_time(model: IndexedModel, frame: Frame) -> None:
    model.cp.add_cumulative(_unit_intervals(model), frame.instance.times, model.cycle_time)


@family(r"\operatorname{cumulative}\bigl([s_j, s_j + 1),\ a_j,\ R\bigr)")
def staging(model: IndexedModel, frame: Frame) -> None:
    instance = frame.instance
    if instance.staging is not None:
        model.cp.add_cumulative(_unit_intervals(model), instance.spaces, instance.staging)


def _unit_intervals(model: IndexedModel) -> list[IntervalVar]:
    return [model.cp.new_fixed_size_interval_var(s, 1, "") for s in model.station.values()]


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
