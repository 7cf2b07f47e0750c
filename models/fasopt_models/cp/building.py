"""From a formulation and a frame to a CP-SAT model, with the objective of any of the questions."""

from ortools.sat.python.cp_model import CpModel, LinearExprT

from fasopt.result import Objective
from fasopt_models.cp import assignment
from fasopt_models.cp.indices import IndexedModel
from fasopt_models.formulation import Formulation
from fasopt_models.frame import Frame


def build(formulation: Formulation, frame: Frame) -> IndexedModel:
    cp = CpModel()
    fewest = max(1, frame.least) if frame.objective is Objective.STATIONS else frame.last
    model = IndexedModel(
        cp, cp.new_int_var(fewest, frame.last, "stations"), frame.instance.cycle_time
    )
    if frame.objective is Objective.CYCLE_TIME:
        model.cycle_time = cp.new_int_var(frame.least, frame.instance.cycle_time, "cycle_time")
    for part in (*formulation.variables, *formulation.constraints):
        part.rule(model, frame)
    if frame.editable:
        _occupy(model, frame)
    objective = _OBJECTIVES[frame.objective](model, frame)
    if frame.most is not None and frame.objective is not Objective.STATIONS:
        cp.add(objective <= frame.most)
    cp.minimize(objective)
    return model


def _occupy(model: IndexedModel, frame: Frame) -> None:
    if not model.at:
        assignment.channel.rule(model, frame)
    for k in frame.stations:
        model.cp.add(model.count < k).only_enforce_if(
            [~model.at[j, k] for j in frame.candidates(k)]
        )


def _stations(model: IndexedModel, frame: Frame) -> LinearExprT:
    return model.count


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
        assignment.channel.rule(model, frame)
        assignment.cycle_time.rule(model, frame)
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
}
