"""Booleans channelled to the station index: precedences act on the index, loads on the Booleans."""

from collections.abc import Mapping

from ortools.sat.python.cp_model import IntVar, LinearExpr

from fasopt_models.cp import indices
from fasopt_models.cp.indices import IndexedModel
from fasopt_models.formulation import Formulation, family
from fasopt_models.frame import Frame


@family(r"x_{jk} \Leftrightarrow s_j = k", r"\forall j, k")
def channel(model: IndexedModel, frame: Frame) -> None:
    for j in frame.tasks:
        window = frame.window(j)
        for k in window:
            model.at[j, k] = model.cp.new_bool_var(f"x({frame.label[j]},{k})")
        model.cp.add_map_domain(model.station[j], [model.at[j, k] for k in window], window[0])


@family(r"w_k = \sum_j t_j x_{jk} \le C,\quad \sum_k w_k = \sum_j t_j", r"\forall k")
def cycle_time(model: IndexedModel, frame: Frame) -> None:
    model.load = _pack(model, frame, "w", frame.time, frame.instance.cycle_time)
    if isinstance(model.cycle_time, IntVar):
        for load in model.load.values():
            model.cp.add(load <= model.cycle_time)


@family(r"u_k = \sum_j a_j x_{jk} \le R,\quad \sum_k u_k = \sum_j a_j", r"\forall k")
def staging(model: IndexedModel, frame: Frame) -> None:
    if frame.instance.staging is not None:
        _pack(model, frame, "u", frame.space, frame.instance.staging)


def _pack(
    model: IndexedModel, frame: Frame, name: str, amount: Mapping[str, int], capacity: int
) -> dict[int, IntVar]:
    """Each station's use of a resource. Their known sum turns idle capacity into lower bounds."""
    use = {k: model.cp.new_int_var(0, capacity, f"{name}({k})") for k in frame.stations}
    for k in frame.stations:
        tasks = frame.candidates(k)
        present = [model.at[j, k] for j in tasks]
        model.cp.add(use[k] == LinearExpr.weighted_sum(present, [amount[j] for j in tasks]))
    model.cp.add(LinearExpr.sum(list(use.values())) == sum(amount.values()))
    return use


FORMULATION = Formulation(
    objective="M",
    variables=(indices.station_index,),
    constraints=(
        channel,
        cycle_time,
        staging,
        indices.precedence,
        indices.line_length,
        indices.total_capacity,
    ),
    nonzeros=lambda frame: 6 * frame.placements + 2 * len(frame.direct_arcs),
)
