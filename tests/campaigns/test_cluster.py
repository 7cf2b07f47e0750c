"""Campaigns on a real Dask scheduler, whose workers are processes on loopback."""

import json
import os
import socket
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from campaigns.stand_ins import UNLUCKY, chain, logged_runs, wait_until
from fasopt.campaigns import bench, read_campaign
from fasopt.campaigns.planning import plan, run_options
from fasopt.campaigns.suites import collect
from fasopt.errors import InputError, Interrupted, SolverError

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

from fasopt.campaigns.execution import cluster  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore:the Dask scheduler has no workers")
LOOPBACK = "127.0.0.1"


@pytest.fixture
def dask_cluster(installed):
    """One death is enough for Dask to give up on a task. ``scale(1)`` adds a worker of threads."""
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        memory_limit=None,
        worker_dashboard_address=None,
        host=LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={
            "allowed_failures": 0,
            "dashboard_address": f"{LOOPBACK}:0",
            "dashboard": False,
        },
    ) as made:
        yield made


@pytest.fixture
def hire(dask_cluster, spawn, tmp_path):
    """Start a worker in a folder of its own, and wait until it has joined."""

    def start(*, nanny=False, **environment):
        folder = tmp_path / f"worker{len(list(tmp_path.glob('worker*')))}"
        folder.mkdir()
        process = spawn(
            *("-m", "distributed.cli.dask_worker", dask_cluster.scheduler_address),
            *("--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"),
            *("--nanny" if nanny else "--no-nanny", "--nthreads", 1, "--name", folder.name),
            *("--local-directory", folder),
            cwd=folder,
            env=os.environ | environment,
            stderr=(folder / "log").open("w"),
        )
        wait_until(lambda: folder.name in dask_cluster.scheduler.aliases)
        return process

    return start


@pytest.fixture
def run(dask_cluster, tmp_path):
    def start(problems, solver="steady", pause=0, **options):
        settings = {"log": str(tmp_path / "log"), "pause": pause}
        address, out = dask_cluster.scheduler_address, tmp_path / "out"
        options = {"out": out, "time_limit": None, **options}
        return bench(problems, solvers=solver, settings=settings, scheduler=address, **options)

    return start


def test_killing_one_of_two_workers_loses_and_doubles_nothing(hire, run, tmp_path, gone):
    """Dask gives up on all that the dead worker held, begun or not; we submit those again."""
    victim, _ = hire(), hire()
    log = tmp_path / "log"

    def its_runs():
        return [pid for _, pid, parent in logged_runs(log) if parent == victim.pid]

    with ThreadPoolExecutor(1) as thread:
        killing = thread.submit(lambda: wait_until(lambda: len(its_runs()) > 1) and victim.kill())
        campaign = run([chain(tasks) for tasks in range(2, 26)], "crashing", pause=0.1)
        killing.result()
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    living = [member for member in family if not gone(member.pid)]
    assert {c.laddr.ip for member in living for c in member.net_connections()} == {LOOPBACK}
    lines = (tmp_path / "out" / "results.jsonl").read_text().splitlines()
    assert sorted(json.loads(line)["features"]["tasks"] for line in lines) == list(range(2, 26))
    failed = [(row.instance, row.status) for row in campaign.rows if row.status != "optimal"]
    assert failed == [("chain13", "crash")]
    assert wait_until(lambda: gone(its_runs()[0]))
    assert len(set(its_runs())) <= 2  # warm processes are reused, unless they crash


def test_a_worker_serves_campaigns_apart_and_drops_what_is_cancelled(hire, run, tmp_path, gone):
    hire(nanny=True)  # which makes it a daemon, barred from multiprocessing
    log = tmp_path / "log"
    for _ in range(2):  # equal tasks, which Dask would answer from memory
        run(chain(4), out=None)
    assert len(logged_runs(log)) == 2

    def press_ctrl_c(tally):
        if tally.finished == 1:
            wait_until(lambda: logged_runs(log)[-1][0] == UNLUCKY)
            raise KeyboardInterrupt

    with pytest.raises(Interrupted):
        run([chain(6), chain(UNLUCKY)], "hanging", progress=press_ctrl_c)
    assert wait_until(lambda: gone(logged_runs(log)[-1][1]))
    with pytest.raises(ValueError, match="No clients found"):
        distributed.default_client()


def test_an_unfit_worker_stops_the_campaign_without_a_row(dask_cluster, run, tmp_path, monkeypatch):
    dask_cluster.scale(1)
    with pytest.raises(SolverError, match="has steady 2, but the campaign was started with 1"):
        run(chain(4), progress=lambda _: monkeypatch.setenv("STEADY_VERSION", "2"))
    with pytest.raises(SolverError, match="2 threads does not fit a Dask worker of 1"):
        run(chain(4), threads=2)
    assert (tmp_path / "out" / "results.jsonl").read_text() == ""


def test_a_worker_without_fasopt_survives_and_is_blamed(hire, run, tmp_path):
    (tmp_path / "fasopt.py").write_text("raise ModuleNotFoundError('no fasopt here')")
    worker = hire(PYTHONPATH=str(tmp_path))
    with pytest.raises(SolverError, match=r"no fasopt here.*Is the same fasopt installed"):
        run(chain(4))
    assert worker.poll() is None


def test_a_run_that_keeps_killing_its_workers_is_charged_at_last(hire, run, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "SUBMISSIONS", 2)
    with ThreadPoolExecutor(1) as thread:
        campaign = thread.submit(run, chain(UNLUCKY), "hanging")
        for begun in 1, 2:
            worker = hire()
            wait_until(lambda: len(logged_runs(tmp_path / "log")) == begun)  # noqa: B023
            worker.kill()
        (row,) = campaign.result().rows
    assert (row.status, row.reason) == ("crash", "2 Dask workers died while they held this run")


def test_a_result_that_dies_with_its_worker_holds_nothing_up(dask_cluster, hire, monkeypatch):
    """Dask computes such a result again, and with no worker ``result()`` would wait for ever."""
    monkeypatch.setattr(cluster, "FETCH_SECONDS", 0.1)
    runs = plan(collect(chain(4)), ["steady"], [], [0], run_options(None, 1, 2, {}))
    with cluster._connect(dask_cluster.scheduler_address) as client:
        dispatcher = cluster._Dispatcher(client, runs)
        assert list(dispatcher.step()) == []
        worker, (future,) = hire(), dispatcher.submitted
        wait_until(future.done)
        worker.kill()
        wait_until(lambda: future.status == "lost")
        assert dispatcher._fetch(future) is None
        dask_cluster.scale(1)
        (row,) = wait_until(lambda: list(dispatcher.step()))
        assert row.stations == 2
        wait_until(lambda: not dask_cluster.scheduler.tasks)  # or a death would repeat it


def test_a_lost_scheduler_leaves_only_finished_rows(dask_cluster, run, tmp_path):
    dask_cluster.scale(1)

    def stop_scheduler(tally):
        if tally.finished == 1:
            dask_cluster.close()

    with pytest.raises(SolverError, match="lost the Dask scheduler"):
        run([chain(4), chain(UNLUCKY)], "hanging", progress=stop_scheduler)
    assert [row.status for row in read_campaign(tmp_path / "out").rows] == ["optimal"]


def test_a_scheduler_that_does_not_answer_is_bad_input(installed):
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": 0.2}):
        closed.bind((LOOPBACK, 0))  # ours, and never listening
        address = f"tcp://{LOOPBACK}:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            bench(chain(2), solvers="steady", scheduler=address)
    with pytest.raises(InputError, match="address is empty"):
        bench(chain(2), solvers="steady", scheduler="")
