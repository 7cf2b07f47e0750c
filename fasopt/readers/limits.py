"""How much a file may hold. The limit on tasks is ``fasopt.problem.MOST_TASKS``."""

MOST_ARCS = 1_000_000
MOST_FILE_BYTES = 50 * 10**6
MOST_UNPACKED_BYTES = 200 * 10**6
MOST_CELLS = 5_000_000
MOST_DECIMALS = 9
