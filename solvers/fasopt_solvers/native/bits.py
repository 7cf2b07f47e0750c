"""Sets of tasks as rows of 64-bit words, for use inside kernels."""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from fasopt.compiled import Ints, inner

ONE = np.int64(1)  # not Python's 1, so that bit 63 wraps round in uncompiled code too


def words_for(size: int) -> int:
    return (size + 63) // 64


def _counter(instruction: str) -> Any:
    """The processor's count of ones, or of leading or trailing zeros: Numba exposes none."""

    def typed(_context: Any, _word: Any) -> Any:
        def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            never_zero = [] if instruction == "ctpop" else [context.get_constant(numba.b1, True)]
            return getattr(builder, instruction)(arguments[0], *never_zero)

        return numba.int64(numba.int64), emit

    return intrinsic(typed)


if numba.config.DISABLE_JIT:

    def _trailing_zeros(word: int) -> int:
        return (int(word) & -int(word)).bit_length() - 1

    def _leading_zeros(word: int) -> int:
        return 64 - (int(word) % 2**64).bit_length()

    def _ones(word: int) -> int:
        return (int(word) % 2**64).bit_count()
else:
    _trailing_zeros, _leading_zeros = _counter("cttz"), _counter("ctlz")
    _ones = _counter("ctpop")


@inner
def lowest(word: int) -> int:
    """The position of the lowest set bit of a word that is not zero."""
    return _trailing_zeros(word)


@inner
def highest(word: int) -> int:
    """The position of the highest set bit of a word that is not zero."""
    return 63 - _leading_zeros(word)


@inner
def population(word: int) -> int:
    return _ones(word)


@inner
def has(members: Ints, task: int) -> bool:
    return bool(members[task >> 6] >> (task & 63) & 1)


@inner
def flip(members: Ints, task: int) -> None:
    members[task >> 6] ^= ONE << (task & 63)


def unpack(sets: Ints, size: int) -> np.typing.NDArray[np.bool_]:
    """Rows of words as rows of ``size`` Booleans. For use outside kernels."""
    as_bytes = np.ascontiguousarray(sets, "<i8").view(np.uint8)
    return np.unpackbits(as_bytes, axis=-1, count=size, bitorder="little").view(np.bool_)


def pack(flags: np.typing.NDArray[np.bool_]) -> Ints:
    """Rows of Booleans as rows of words. For use outside kernels."""
    as_bytes = np.zeros((*flags.shape[:-1], 8 * words_for(flags.shape[-1])), np.uint8)
    as_bytes[..., : (flags.shape[-1] + 7) // 8] = np.packbits(flags, axis=-1, bitorder="little")
    return as_bytes.view("<i8").astype(np.int64, copy=False)
