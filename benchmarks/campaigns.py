"""Measure what a campaign costs a run, and what a second job gains.

python benchmarks/campaigns.py
"""

import argparse
import tempfile
import time
from typing import Any

from fasopt.campaigns import Campaign, Grid, bench
from fasopt.campaigns.descriptions import describe_machine
from fasopt.campaigns.execution import machine


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--runs", type=int, default=1000, help="for the overhead")
    parser.add_argument("--nodes", type=int, default=2_500_000, help="a run, for the speed-up")
    given = parser.parse_args()
    _timed(Grid(tasks=[10]))  # compiles, if that is still to do
    print(describe_machine(machine.hardware(), machine.versions()))
    _overhead(given.runs)
    _speed_up(given.nodes)


def _overhead(runs: int) -> None:
    """All but solving: making instances, starting the worker, storing and checking rows."""
    wall, campaign = _timed(Grid(tasks=[100], instances=runs), settings={"node_limit": 1000})
    overhead = (wall - sum(row.seconds for row in campaign.rows)) / runs
    print(f"overhead: {1000 * overhead:.1f} ms a run, over {runs:,} runs of 100 tasks")


def _speed_up(nodes: int) -> None:
    """Runs end at a count of nodes. Ended by the clock, they would halve even on one core."""
    grid = Grid(tasks=[150], task_size=[0.45], instances=24)
    one, two = (_timed(grid, settings={"node_limit": nodes}, jobs=jobs)[0] for jobs in (1, 2))
    print(f"one job: {one:.1f} s; two jobs: {two:.1f} s; speed-up: {one / two:.2f}")


def _timed(grid: Grid, **options: Any) -> tuple[float, Campaign]:
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        campaign = bench(grid, solvers=["fable"], time_limit=None, out=out, **options)
        wall = time.perf_counter() - start
    if failed := [row for row in campaign.rows if row.status.failed]:
        raise SystemExit(f"a run failed, so there is nothing to time: {failed[0].reason}")
    return wall, campaign


if __name__ == "__main__":
    main()
