"""Duplicated stations in a constraint program: how many machines each station has."""

from dataclasses import replace

from fasopt.result import Objective
from fasopt_models.cp import indices
from fasopt_models.cp.indices import IndexedModel, booleans
from fasopt_models.formulation import MACHINES, family
from fasopt_models.frame import Frame


@family(
    r"n_k \in \{0, \dots, K\},\quad \sum_k n_k \le m",
    r"\forall k",
    feature="duplicate",
    legend=MACHINES,
)
def machines(model: IndexedModel, frame: Frame) -> None:
    cp, fewest = model.cp, frame.least if frame.objective is Objective.STATIONS else 0
    model.machines = {k: cp.new_int_var(0, frame.widest, f"n({k})") for k in frame.stations}
    model.all_machines = cp.new_int_var(fewest, frame.length, "machines")
    cp.add(model.all_machines == sum(model.machines.values()))


@family(r"n_k \ge 1 \Leftrightarrow k \le M", r"\forall k", feature="duplicate")
def equipped(model: IndexedModel, frame: Frame) -> None:
    """A station of the line has a machine even if it is empty."""
    cp = model.cp
    for k, count in model.machines.items():
        is_open = cp.new_bool_var(f"y({k})")
        for literal, own, line in (
            (is_open, count >= 1, model.count >= k),
            (~is_open, count == 0, model.count < k),
        ):
            cp.add(own).only_enforce_if(literal)
            cp.add(line).only_enforce_if(literal)
    cp.add(model.count <= model.length)


@family(
    r"n_k > K_i \Rightarrow s_j = k \text{ for some } j \text{ with } K_j > K_i",
    r"\forall k,\ K_i < K",
    feature="duplicate",
)
def allowance(model: IndexedModel, frame: Frame) -> None:
    for level, tasks in frame.allowances.items():
        places = [booleans(model, frame, j) for j in tasks]
        for k, count in model.machines.items():
            model.cp.add(count <= level).only_enforce_if([~at[k] for at in places if k in at])


total_capacity = replace(
    indices.total_capacity,
    formula=r"\sum_j t_j \le C \sum_k n_k,\quad \sum_j a_j \le R M,\quad "
    r"|\{j : 2 t_j > K C\}| \le M",
    feature="duplicate",
)

CONSTRAINTS = (equipped, allowance, total_capacity)
