"""The kinds of rule that both constraint programs state alike. Each has its own way with sums."""

from collections import defaultdict
from itertools import pairwise

from ortools.sat.python.cp_model import INT32_MAX, Domain, IntVar

from fasopt.constraints import Distance, DistinctStations, Places, SameStation, ValueLimit
from fasopt_models.cp.indices import IndexedModel, booleans
from fasopt_models.formulation import GAP, GROUP, PLACES, VALUES, rule_family
from fasopt_models.frame import Frame


@rule_family(r"s_i = s_j", r"i, j \in G", GROUP)
def together(model: IndexedModel, frame: Frame) -> None:
    for _, tasks, _ in frame.rules("together", SameStation):
        for i, j in pairwise(tasks):
            model.cp.add(model.station[i] == model.station[j])


@rule_family(r"\operatorname{alldifferent}(s_j : j \in G)", r"\text{each rule}", GROUP)
def apart(model: IndexedModel, frame: Frame) -> None:
    for _, tasks, _ in frame.rules("apart", DistinctStations):
        model.cp.add_all_different([model.station[j] for j in tasks])


@rule_family(r"s_j \in S", r"\text{each rule}", PLACES)
def at(model: IndexedModel, frame: Frame) -> None:
    for _, [j], rule in frame.rules("at", Places):
        model.cp.add_linear_expression_in_domain(model.station[j], _named(rule))


@rule_family(r"s_j \notin S", r"\text{each rule}", PLACES)
def not_at(model: IndexedModel, frame: Frame) -> None:
    for _, [j], rule in frame.rules("not_at", Places):
        model.cp.add_linear_expression_in_domain(model.station[j], _named(rule).complement())


@rule_family(r"g^- \le s_j - s_i \le g^+", r"\text{each rule}", GAP)
def gap(model: IndexedModel, frame: Frame) -> None:
    for _, (i, j), rule in frame.rules("gap", Distance):
        most = INT32_MAX if rule.most is None else rule.most
        model.cp.add_linear_constraint(model.station[j] - model.station[i], rule.least, most)


@rule_family(r"s_j = k \Rightarrow v_{c_j k},\quad \sum_c v_{ck} \le V", r"\forall j, k", VALUES)
def kinds(model: IndexedModel, frame: Frame) -> None:
    for number, tasks, rule in frame.rules("kinds", ValueLimit):
        rivals: defaultdict[int, dict[int, list[IntVar]]] = defaultdict(dict)
        for j, value in zip(tasks, rule.values, strict=True):
            for k, here in booleans(model, frame, j).items():
                rivals[k].setdefault(value + 1, []).append(here)
        for k, by_value in rivals.items():
            frame.checkpoint()
            if len(by_value) > rule.most:
                present = [model.cp.new_bool_var(f"v({number},{c},{k})") for c in by_value]
                for has_value, placements in zip(present, by_value.values(), strict=True):
                    model.cp.add_bool_and([~here for here in placements]).only_enforce_if(
                        ~has_value
                    )
                model.cp.add(sum(present) <= rule.most)


def _named(rule: Places) -> Domain:
    return Domain.from_values([station + 1 for station in rule.stations])


CONSTRAINTS = (together, apart, at, not_at, gap, kinds)
