"""A formulation is a list of families, each a function with its mathematics beside it."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from fasopt.errors import SolverError
from fasopt_models.frame import Frame

Builder: TypeAlias = Callable[[Any, Frame], Any]

_LEGEND = (
    ("t_j", "is the time of task $j$ and $C$ the cycle time"),
    ("a_j", "is its staging space and $R$ the staging capacity"),
    ("x_{jk}", "says that it stands at station $k$, one of $1, \\dots, m$"),
    ("z_{jk}", "says that it is done by station $k$"),
    ("y_k", "says that station $k$ is open"),
    ("s_j", "is the station of task $j$, one of $1, \\dots, m$, and $M$ the station count"),
    ("w_k", "and $u_k$ are the time and the space used at station $k$"),
    ("n_k", "counts the machines of station $k$, which is 1 if it is open and not duplicated"),
    ("A", "holds the precedence arcs"),
    ("A^-", "is their transitive reduction"),
    ("E_j", "is the earliest station of task $j$"),
    ("T_j", "counts the stations that must follow its own"),
    ("m_0", r"is the larger of $\lceil \sum_j t_j / C \rceil$ and $\lceil \sum_j a_j / R \rceil$"),
)
# The signs of the rules and of duplicated stations, which the MILPs and the CP models share.
GROUP = "$G$ holds the tasks of a rule"
PLACES = "$S$ holds the stations that a rule names for task $j$"
GAP = "$g^-$ and $g^+$ are the least and the most stations from task $i$ to task $j$"
VALUES = (
    "$c_j$ is the value of task $j$, of which a station may have $V$, and $v_{ck}$ says that "
    "station $k$ has the value $c$"
)
AMOUNTS = "$q_j$ is the amount of task $j$, and $Q$ the most for a station"
PRODUCTS = "$p_{jr}$ is the time of task $j$ for product $r$, and $P$ the most for a machine"
MACHINES = (
    "$K_j$ is the most machines that task $j$ allows its station, and $K$ the largest of these; "
    "$E_j$, $T_j$, $m_0$ and the rows for long tasks and least load take $K C$ for $C$"
)


@dataclass(frozen=True)
class Family:
    """Variables or constraints of one kind: how to add them to a model, and their LaTeX.

    One with a ``feature`` is only in the models of problems that have that feature. There it takes
    the place of any earlier family of its name.
    """

    add: Builder
    formula: str
    scope: str = ""
    feature: str = ""
    legend: str = ""  # for the signs that only it uses

    @property
    def name(self) -> str:
        return self.add.__name__


def family(
    formula: str, scope: str = "", *, feature: str = "", legend: str = ""
) -> Callable[[Builder], Family]:
    return lambda add: Family(add, formula, scope, feature, legend)


def rule_family(formula: str, scope: str, legend: str = "") -> Callable[[Builder], Family]:
    """The rows for the kind of rule after which the function is named."""
    return lambda add: Family(add, formula, scope, add.__name__, legend)


@dataclass(frozen=True, kw_only=True)
class Formulation:
    objective: str  # the station count, in LaTeX
    variables: tuple[Family, ...]
    constraints: tuple[Family, ...]
    nonzeros: Callable[[Frame], int]  # an estimate, to refuse a model before building it

    def under(self, features: Collection[str]) -> "Formulation":
        """With just the families that a problem with these features needs."""

        def chosen(families: Iterable[Family]) -> tuple[Family, ...]:
            return tuple({f.name: f for f in families if f.feature in ("", *features)}.values())

        if missing := set(features) - {part.feature for part in self.constraints}:
            raise SolverError(f"this formulation has no rows for {', '.join(sorted(missing))}")
        return replace(
            self,
            objective=r"\sum_k n_k" if "duplicate" in features else self.objective,
            variables=chosen(self.variables),
            constraints=chosen(self.constraints),
        )

    def latex(self, features: Collection[str] = ()) -> str:
        """An ``align*`` environment, which needs the package amsmath."""
        own = self.under(features)
        parts = (*own.constraints, *own.variables)
        rows = [rf"\min\quad & {own.objective}"]
        for position, part in enumerate(parts):
            lead = r"\text{s.t.}\quad " if position == 0 else ""
            title = part.name.replace("_", " ")
            rows.append(rf"{lead}& {part.formula} && {part.scope} && \text{{{title}}}")
        body = " \\\\\n".join(rows)
        signs = [f"${sign}$ {meaning}" for sign, meaning in _LEGEND if sign in body]
        legend = ";\n".join(dict.fromkeys([*signs, *(p.legend for p in parts if p.legend)]))
        return f"\\begin{{align*}}\n{body}\n\\end{{align*}}\nwhere\n{legend}."
