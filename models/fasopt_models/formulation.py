"""A formulation is a list of families, each a function with its mathematics beside it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from fasopt_models.frame import Frame

Rule: TypeAlias = Callable[[Any, Frame], Any]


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
        return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"
