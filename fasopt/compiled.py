"""The decorator for Numba kernels, and the array types that they share."""

import hashlib
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Records: TypeAlias = Any  # a NumPy record array, whose fields a type checker cannot see

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def records(count: int, dtype: np.dtype[Any]) -> Records:
    """Zeroed records whose fields are attributes, compiled or not."""
    array = np.zeros(count, dtype)
    return array.view(np.recarray) if numba.config.DISABLE_JIT else array


def fields(ints: str, floats: str = "") -> np.dtype[Any]:
    """A record type from the names of its whole and its floating-point fields."""
    layout = [(name, "i8") for name in ints.split()] + [(name, "f8") for name in floats.split()]
    if hidden := [name for name, _ in layout if hasattr(np.record, name)]:
        raise ValueError(f"uncompiled, NumPy's own attributes would hide the fields {hidden}")
    return np.dtype(layout, align=True)


def kernel(function: _Function) -> _Function:
    """Compile a function over numbers, arrays and named tuples of them; cache it; free the GIL.

    A kernel allocates nothing and returns only numbers. That lets us switch off reference
    counting, which otherwise costs two atomic operations per array per call. A function that
    must allocate belongs in NumPy.
    """
    # Numba refreshes a cached function only when its own file changes, and so would keep stale
    # copies of the kernels that it calls. The cache is keyed by name: put their digest in it.
    function.__qualname__ += "_" + _digest(function.__module__)
    compiled = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        with suppress(RuntimeError):  # nowhere to write a cache: compile in each process
            compiled._cache = _ForgivingCache(function)  # what ``cache=True`` would set
    return cast(_Function, compiled)


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache that cannot be read or written costs a compilation, and never the run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Unlike Numba's own, this does not first load the compiler, which takes long."""
        try:
            rtsys.initialize(context)  # the run-time library, which compiled code may call
            return self._load_overload(signature, context)
        except Exception:  # a cut-off pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # saving reads the index first, which may still be damaged
            super().save_overload(signature, compiled)


def inner(function: _Function) -> _Function:
    """A part of a kernel: inlined, and quicker to compile because Python cannot call it."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    return cast(_Function, compiled)


def summing(function: _Function) -> _Function:
    """A part of a kernel that may add up in any order, which lets it add several at once."""
    compiled = numba.njit(no_cpython_wrapper=True, fastmath={"reassoc"}, **_OPTIONS)(function)
    return cast(_Function, compiled)


@cache
def _digest(module_name: str) -> str:
    """A digest of this file and the module's, and of the constants and kernels that it imports."""
    module = sys.modules[module_name]
    source = Path(str(module.__file__)).read_bytes()
    digest = hashlib.sha256(Path(__file__).read_bytes() + source)
    imported = re.findall(r"^from \S+ import (\([^)]*\)|.*)", source.decode(), re.MULTILINE)
    for name in re.findall(r"\b_?[A-Z][A-Z_\d]*\b", " ".join(imported)):
        digest.update(repr(vars(module).get(name)).encode())
    homes = {
        value.__module__
        for value in vars(module).values()
        if hasattr(value, "py_func") or (isinstance(value, type) and issubclass(value, tuple))
    }
    for home in sorted(homes - {module_name}):
        digest.update(_digest(home).encode())
    return digest.hexdigest()[:10]
