"""What both constraint programs have: a station index for each task, and the station count."""

from dataclasses import dataclass, field

from ortools.sat.python.cp_model import CpModel, IntVar

from fasopt_models.formulation import family
from fasopt_models.frame import Frame


@dataclass
class IndexedModel:
    """A CP-SAT model with its variables by name."""

    cp: CpModel
    count: IntVar  # of stations
    cycle_time: IntVar | int
    station: dict[str, IntVar] = field(default_factory=dict)
    at: dict[tuple[str, int], IntVar] = field(default_factory=dict)
    load: dict[int, IntVar] = field(default_factory=dict)


@family(r"s_j \in \{E_j, \dots, m - T_j\}", r"\forall j")
def station_index(model: IndexedModel, frame: Frame) -> None:
    for j in frame.tasks:
        window = frame.window(j)
        model.station[j] = model.cp.new_int_var(window[0], window[-1], f"s({frame.label[j]})")


@family(r"s_i \le s_j", r"(i, j) \in A^-")
def precedence(model: IndexedModel, frame: Frame) -> None:
    for i, j in frame.direct_arcs:
        frame.checkpoint()
        model.cp.add(model.station[i] <= model.station[j])


@family(r"s_j + T_j \le M", r"\forall j")
def line_length(model: IndexedModel, frame: Frame) -> None:
    """Each fall in the count shuts every window by a station."""
    for j in frame.tasks:
        model.cp.add(model.station[j] + frame.tail[j] <= model.count)


@family(r"\sum_j t_j \le C M,\quad \sum_j a_j \le R M,\quad |\{j : 2 t_j > C\}| \le M")
def total_capacity(model: IndexedModel, frame: Frame) -> None:
    """Implied, but propagation looks at one station at a time and would not see it."""
    instance = frame.instance
    model.cp.add(sum(instance.times) <= instance.cycle_time * model.count)
    model.cp.add(len(frame.long_tasks) <= model.count)
    if instance.staging is not None:
        model.cp.add(sum(instance.spaces) <= instance.staging * model.count)
