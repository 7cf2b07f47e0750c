"""A formulation as an LP or MPS file, with the exact data and names that say what they are."""

import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

from fasopt.errors import InputWarning
from fasopt_models import milp
from fasopt_models.formulation import Formulation
from fasopt_models.frame import Frame
from fasopt_solvers.milp.coarsening import Coarsening
from fasopt_solvers.milp.engines import LARGEST_COEFFICIENT


def text(formulation: Formulation, frame: Frame, suffix: str) -> str:
    if not Coarsening(frame).lossless:
        warnings.warn(
            f"the model has coefficients above {LARGEST_COEFFICIENT:,}, where a solver that works "
            "in floating point can miss a single unit",
            InputWarning,
            stacklevel=5,
        )
    options: dict[str, Any] = {"labeler": partial(_label, frame)}
    if suffix == ".mps":
        options["skip_objective_sense"] = True  # not every reader knows it, and all minimise
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        model = milp.build(formulation, frame)
        model.write(str(path), io_options=options, int_marker=suffix == ".mps")
        return path.read_text(encoding="ascii")


def _label(frame: Frame, component: Any) -> str:
    """A name such as ``x(weld,3)``. In an index, text is a task and a number a station."""
    name, index = component.parent_component().local_name, component.index()
    if index is None:
        return str(name)
    parts = index if isinstance(index, tuple) else (index,)
    return f"{name}({','.join(frame.label.get(part, str(part)) for part in parts)})"
