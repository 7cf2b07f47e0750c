"""The decorator for Numba kernels, and the array types that they share."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile a function over numbers, arrays and named tuples of them; cache it; free the GIL.

    A kernel allocates nothing and returns only numbers. That lets us switch off reference
    counting, which otherwise costs two atomic operations per array per call. A function that
    must allocate belongs in NumPy.
    """
    # Numba refreshes a cached function only when its own file changes, and so would keep stale
    # copies of the kernels that it calls. The cache is keyed by name: put their digest in it.
    function.__qualname__ += "_" + _digest(function.__module__)
    options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write a cache: compile in each process
        return cast(_Function, numba.njit(**options)(function))


@cache
def _digest(module_name: str) -> str:
    """A digest of this file, the module's, and those of the kernels and tuples that it imports."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(__file__).read_bytes() + Path(str(module.__file__)).read_bytes())
    homes = {
        value.__module__
        for value in vars(module).values()
        if hasattr(value, "py_func") or (isinstance(value, type) and issubclass(value, tuple))
    }
    for home in sorted(homes - {module_name}):
        digest.update(_digest(home).encode())
    return digest.hexdigest()[:10]
