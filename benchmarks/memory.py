"""Set the real peak memory of whole commands against --memory-limit, in a Markdown table.

    python benchmarks/memory.py --limits 0.5 1 --time-limit 60

The problem is drawn to be too hard, so that the searches go on filling their tables. A limit has
held a search back if the next one gives a higher peak. Exits 3 if a limit is exceeded.
"""

import argparse
import json
import random
import sys
import tempfile
from pathlib import Path

from processes import measure

import fasopt

COMMANDS = [
    "solve --solver remember",
    "solve --solver remember --threads 2",
    "solve --solver fable",
    "balance --solver remember",
]


def hard_problem(size: int) -> fasopt.Problem:
    """Times near half the cycle, and arcs between near neighbours: packing bounds stay short."""
    rng = random.Random(0)
    tasks = [fasopt.Task(j, min(999, max(1, int(rng.gauss(480, 150))))) for j in range(size)]
    arcs = [(rng.randrange(max(0, j - 30), j), j) for j in range(4, size) for _ in range(2)]
    return fasopt.Problem(tasks, arcs, cycle_time=1000)


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("file", nargs="?", help="a problem to use in place of the drawn one")
    parser.add_argument("--limits", type=float, nargs="+", default=[0.5, 1], metavar="GB")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--tasks", type=int, default=400)
    options = parser.parse_args()
    exceeded = False
    print("| command | limit, MB | peak, MB | seconds | why it ended |\n|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as folder:
        file = options.file or fasopt.write(hard_problem(options.tasks), Path(folder, "hard.json"))
        for command in COMMANDS:
            words = [*command.split(), file, "--json"]
            measure([*words, "--time-limit", 0.1], (0, 1))  # compiling is no part of the search
            for limit in options.limits:
                limits = "--time-limit", options.time_limit, "--memory-limit", limit
                seconds, peak, output = measure([*words, *limits], (0, 1))
                answer = json.loads(output)
                exceeded |= peak > 1000 * limit
                why = answer.get("reason") or answer.get("status", "")
                cells = f"`{command}` | {1000 * limit:.0f} | {peak:.0f} | {seconds:.1f} | {why}"
                print(f"| {cells} |", flush=True)
    sys.exit(3 if exceeded else 0)


if __name__ == "__main__":
    main()
