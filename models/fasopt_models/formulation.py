"""A formulation is a list of families, each a function with its mathematics beside it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from fasopt_models.frame import Frame

Rule: TypeAlias = Callable[[Any, Frame], Any]

_LEGEND = (
    ("t_j", "is the time of task $j$ and $C$ the cycle time"),
    ("a_j", "is its staging space and $R$ the staging capacity"),
    ("x_{jk}", "says that it stands at station $k$, one of $1, \\dots, m$"),
    ("z_{jk}", "says that it is done by station $k$"),
    ("y_k", "says that station $k$ is open"),
    ("s_j", "is the station of task $j$, one of $1, \\dots, m$, and $M$ the station count"),
    ("w_k", "and $u_k$ are the time and the space used at station $k$"),
    ("A", "holds the precedence arcs"),
    ("A^-", "is their transitive reduction"),
    ("E_j", "is the earliest station of task $j$"),
    ("T_j", "counts the stations that must follow its own"),
    ("m_0", r"is the larger of $\lceil \sum_j t_j / C \rceil$ and $\lceil \sum_j a_j / R \rceil$"),
)


@dataclass(frozen=True)
class Family:
    """Variables or constraints of one kind: how to add them to a model, and their LaTeX."""

    rule: Rule
    formula: str
    scope: str

    @property
    def name(self) -> str:
        return self.rule.__name__


def family(formula: str, scope: str = "") -> Callable[[Rule], Family]:
    return lambda rule: Family(rule, formula, scope)


@dataclass(frozen=True, kw_only=True)
class Formulation:
    objective: str  # the station count, in LaTeX
    variables: tuple[Family, ...]
    constraints: tuple[Family, ...]
    nonzeros: Callable[[Frame], int]  # an estimate, to refuse a model before building it

    def latex(self) -> str:
        """An ``align*`` environment, which needs the package amsmath."""
        rows = [rf"\min\quad & {self.objective}"]
        for position, part in enumerate((*self.constraints, *self.variables)):
            lead = r"\text{s.t.}\quad " if position == 0 else ""
            title = part.name.replace("_", " ")
            rows.append(rf"{lead}& {part.formula} && {part.scope} && \text{{{title}}}")
        body = " \\\\\n".join(rows)
        legend = ";\n".join(f"${sign}$ {meaning}" for sign, meaning in _LEGEND if sign in body)
        return f"\\begin{{align*}}\n{body}\n\\end{{align*}}\nwhere\n{legend}."
