"""How much of the memory limit a search may fill with its own tables."""

from fasopt.backend import Search

_PYTHON_GB = 0.35  # the interpreter, its libraries, and freed blocks that the allocator keeps


def table_bytes(search: Search) -> int:
    """What Python leaves of the limit, or a quarter of a limit too small to hold Python."""
    limit = search.options.memory_limit
    return int(1e9 * max(limit - _PYTHON_GB, limit / 4))
