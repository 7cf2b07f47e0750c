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
    machines: dict[int, IntVar] = field(default_factory=dict)  # where stations may be duplicated
    all_machines: IntVar | None = None

    @property
    def length(self) -> IntVar:
        """The line's stations or, where these may be duplicated, its machines."""
        return self.count if self.all_machines is None else self.all_machines


def booleans(model: IndexedModel, frame: Frame, j: str) -> dict[int, IntVar]:
    """For each station of a task's window, whether it stands there. They are made on first use."""
    window = frame.window(j)
    if (j, window[0]) not in model.at:
        for k in window:
            model.at[j, k] = model.cp.new_bool_var(f"x({frame.label[j]},{k})")
        model.cp.add_map_domain(model.station[j], [model.at[j, k] for k in window], window[0])
    return {k: model.at[j, k] for k in window}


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
    model.cp.add(sum(instance.times) <= instance.cycle_time * model.length)
    model.cp.add(len(frame.long_tasks) <= model.count)
    if instance.staging is not None:
        model.cp.add(sum(instance.spaces) <= instance.staging * model.count)
