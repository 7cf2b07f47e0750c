"""The formulations as models: to add constraints to, to write out, to typeset."""

from fasopt.modelling.editable import Model, export, formulate, latex

__all__ = ["Model", "export", "formulate", "latex"]
