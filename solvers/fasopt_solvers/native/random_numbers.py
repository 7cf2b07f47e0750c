"""Random numbers inside kernels, from a seed that a record carries."""

from fasopt.compiled import Records, inner

MODULUS = 2**31 - 1


@inner
def draw(run: Records) -> float:
    """Park and Miller's generator: a number strictly between 0 and 1."""
    run.random = run.random * 48271 % MODULUS
    return float(run.random / MODULUS)
