"""From a formulation and a frame to a CP-SAT model, with the objective of any of the questions."""

from ortools.sat.python.cp_model import CpModel, LinearExprT

from fasopt.result import Objective
from fasopt_models.cp import assignment
from fasopt_models.cp.indices import IndexedModel, booleans
from fasopt_models.formulation import Formulation
from fasopt_models.frame import Frame


def build(formulation: Formulation, frame: Frame) -> IndexedModel:
    formulation, cp = formulation.under(frame.features), CpModel()
    fewest = max(1, frame.least) if frame.objective is Objective.STATIONS else frame.last
    model = IndexedModel(
        cp,
        cp.new_int_var(1 if frame.duplicated else fewest, frame.last, "stations"),
        frame.instance.cycle_time,
    )
    if frame.objective is Objective.CYCLE_TIME:
        model.cycle_time = cp.new_int_var(frame.least, frame.instance.cycle_time, "cycle_time")
    for part in (*formulation.variables, *formulation.constraints):
        part.add(model, frame)
    if frame.editable:
        _occupy(model, frame)
    objective = _OBJECTIVES[frame.objective](model, frame)
    if frame.most is not None and frame.objective is not Objective.STATIONS:
        cp.add(objective <= frame.most)
    cp.minimize(objective)
    return model


def _occupy(model: IndexedModel, frame: Frame) -> None:
    """No station of the line is empty or, where rules may force that, at least not the last."""
    assignment.channel.add(model, frame)
    for k in frame.stations:
        if_empty = model.count != k if frame.names_places else model.count < k
        model.cp.add(if_empty).only_enforce_if([~model.at[j, k] for j in frame.candidates(k)])


def _stations(model: IndexedModel, frame: Frame) -> LinearExprT:
    return model.length


def _moves(model: IndexedModel, frame: Frame) -> LinearExprT:
    placed = frame.current.items()
    stays = [booleans(model, frame, j)[k] for j, k in placed if k in frame.window(j)]
    for stay in stays:
        model.cp.add_hint(stay, True)
    moves = model.cp.new_int_var(frame.least, max(frame.least, len(placed)), "moves")
    model.cp.add(moves == len(placed) - sum(stays))
    return moves


def _cycle_time(model: IndexedModel, frame: Frame) -> LinearExprT:
    model.cp.add(frame.last * model.cycle_time >= sum(frame.instance.times))
    return model.cycle_time


def _unevenness(model: IndexedModel, frame: Frame) -> LinearExprT:
    """Σ |W - m × load|, from how far loads lie outside q and q + 1, where W = q m + r.

    Loads of q and q + 1 give 2 r (m - r). Each unit above q + 1 adds 2 r, and each unit below q
    adds 2 (m - r). The two totals have variables of their own: CP-SAT judges overflow by domains,
    and m terms of size m × C each would not fit 64 bits.
    """
    if not model.load:  # a cumulative resource bounds the loads, but cannot tell what they are
        assignment.channel.add(model, frame)
        assignment.cycle_time.add(model, frame)
    cp, m, work = model.cp, frame.last, sum(frame.instance.times)
    q, r = divmod(work, m)
    above = [cp.new_int_var(0, frame.instance.cycle_time, f"over({k})") for k in frame.stations]
    below = [cp.new_int_var(0, q, f"under({k})") for k in frame.stations]
    heavy = [cp.new_bool_var(f"heavy({k})") for k in frame.stations]
    for load, excess, lack, is_heavy in zip(model.load.values(), above, below, heavy, strict=True):
        cp.add(load > q).only_enforce_if(is_heavy)
        cp.add(load <= q).only_enforce_if(~is_heavy)
        cp.add_max_equality(excess, [0, load - q - 1])
        cp.add_max_equality(lack, [0, q - load])
    over, under = cp.new_int_var(0, work, "over"), cp.new_int_var(0, work, "under")
    cp.add(over == sum(above))
    cp.add(under == sum(below))
    cp.add(sum(heavy) + over - under == r)  # the loads add up to W
    unevenness = cp.new_int_var(frame.least, 2 * m * work, "unevenness")
    cp.add(unevenness == 2 * r * (m - r) + 2 * r * over + 2 * (m - r) * under)
    return unevenness


_OBJECTIVES = {
    Objective.STATIONS: _stations,
    Objective.CYCLE_TIME: _cycle_time,
    Objective.DEVIATION: _unevenness,
    Objective.MOVES: _moves,
}
