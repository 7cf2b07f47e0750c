"""Whatever a backend does costs only its own row, and no worker outlives its campaign."""

import itertools
import json
import random
import signal
import sys
import threading
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from campaigns.stand_ins import UNLUCKY, Steady, chain, logged_runs, wait_until, write_chain
from fasopt.campaigns import bench, read_campaign
from fasopt.campaigns.execution import machine, watchdog, worker
from fasopt.campaigns.execution.process import WorkerProcess
from fasopt.campaigns.run_records import RunOptions
from fasopt.errors import InputError, InputWarning, Interrupted

pytestmark = pytest.mark.usefixtures("installed")
AROUND = [chain(4), chain(UNLUCKY), chain(6)]


@pytest.mark.parametrize(
    ("solver", "limits", "status", "reason"),
    [
        ("hanging", {"time_limit": 0.1}, "hang", "no answer"),
        ("crashing", {}, "crash", "in misbehave (stand_ins.py, line"),
        ("exiting", {}, "crash", "exit code 1: no licence"),
        ("gorging", {"memory_limit": 0.01}, "memory", "the limit is 0.01"),
        ("raising", {}, "error", "KeyError: 'oops' (in misbehave"),
        ("refusing", {}, "refused", "too large"),
        ("dawdling", {"time_limit": 0.1}, "overrun", "answered optimal"),
        ("cheating", {}, "invalid", "breaks a constraint"),
    ],
)
def test_a_failure_costs_only_its_own_row(solver, limits, status, reason, tmp_path, monkeypatch):
    monkeypatch.setattr(watchdog, "HANG_GRACE", 1.0 if status == "hang" else watchdog.HANG_GRACE)
    campaign = bench(AROUND, solvers=solver, out=tmp_path, **limits)
    assert [row.status for row in campaign.rows] == ["optimal", status, "optimal"]
    assert reason in campaign.rows[1].reason
    assert campaign.agree == (status != "invalid")
    assert (campaign.standings[0].proven, campaign.standings[0].failed) == (2, 1)
    assert read_campaign(tmp_path).rows == campaign.rows
    if status == "hang":
        assert [step[1:] for step in campaign.rows[1].trace] == [(None, 3)]


def test_a_backend_that_prints_and_reads_does_not_disturb_the_campaign(capfd):
    assert bench(chain(UNLUCKY), solvers="chatting").rows[0].stations == 7
    assert capfd.readouterr() == ("", "")


def test_workers_are_reused_and_end_with_the_campaign(tmp_path, gone):
    log = tmp_path / "log"
    bench(map(chain, range(2, 12)), solvers="steady", settings={"log": str(log)})
    (pid,) = {pid for _, pid, _ in logged_runs(log)}
    assert gone(pid)


def test_a_bad_value_of_a_setting_stops_the_campaign_and_leaves_no_row(tmp_path, cli):
    arguments = "--solver", "steady", "--setting", "pause=long", "--out", tmp_path / "out"
    outcome = cli("bench", write_chain(tmp_path, 4), *arguments)
    assert (outcome.code, outcome.err) == (2, "error: the pause must be a number, not 'long'\n")
    assert (tmp_path / "out" / "results.jsonl").read_text() == ""


def test_a_thread_left_at_work_is_told_from_one_that_waits(monkeypatch):
    clock = itertools.count()  # as if the thread always got a core, however busy the machine
    monkeypatch.setattr(worker.time, "process_time", lambda: next(clock))
    stop = threading.Event()
    threading.Thread(target=stop.wait).start()
    try:
        assert not worker._falls_quiet()
        monkeypatch.setattr(worker.time, "process_time", lambda: 0)
        assert worker._falls_quiet()
    finally:
        stop.set()


def test_jobs_are_cut_to_the_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "cores", lambda: 5)
    settings = {"log": str(tmp_path / "log"), "pause": 0.05}
    with pytest.warns(InputWarning, match="there are 5: running 2"):
        bench(map(chain, range(2, 9)), solvers="steady", jobs=3, threads=2, settings=settings)
    assert len({pid for _, pid, _ in logged_runs(tmp_path / "log")}) == 2
    with pytest.raises(InputError, match="6 threads does not fit"):
        bench(chain(2), solvers="steady", threads=6)


def test_a_solver_object_runs_and_its_attributes_count_as_options(tmp_path):
    narrow, wide = Steady(), Steady()
    narrow.width, wide.width = 1, 2
    assert bench(chain(4), solvers=narrow, out=tmp_path).rows[0].stations == 2
    assert bench(chain(4), solvers=[narrow, wide], out=tmp_path).resumed == 1


def test_an_unguarded_script_with_its_own_solver_runs_once(tmp_path, spawn):
    script = tmp_path / "script.py"
    script.write_text(
        "import fasopt\nfrom campaigns.stand_ins import Steady, chain\nprint('top')\n"
        "class Mine(Steady):\n    name = 'mine'\n"
        "print(fasopt.bench(chain(4), solvers=[Mine()]).rows[0].stations)\n"
    )
    assert spawn(script).communicate() == ("top\n2\n", "")


def test_ctrl_c_keeps_the_rows_so_far_and_ends_the_run_under_way(tmp_path, gone):
    log = tmp_path / "log"

    def press_ctrl_c(tally):
        if tally.finished == 1:
            wait_until(lambda: len(logged_runs(log)) == 2)
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        bench(AROUND, solvers="hanging", settings={"log": str(log)}, progress=press_ctrl_c)
    assert (len(caught.value.result.rows), caught.value.result.left) == (1, 2)
    assert gone(logged_runs(log)[-1][1])


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_prints_what_there_is_and_exits_130(tmp_path, spawn):
    files = [write_chain(tmp_path, tasks) for tasks in (4, UNLUCKY)]
    log = tmp_path / "log"
    arguments = "--solver", "hanging", "--setting", f"log={log}", "--time-limit", "inf", "--json"
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    process = spawn("-m", "fasopt", "bench", *files, *arguments, preexec_fn=heed)
    wait_until(lambda: len(logged_runs(log)) == 2)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate()
    assert (process.returncode, err) == (130, "")
    assert (json.loads(out)["runs"], json.loads(out)["left"]) == (1, 1)


def test_a_seized_worker_and_its_child_die_with_a_killed_campaign(tmp_path, spawn, gone):
    log = tmp_path / "log"
    arguments = "--solver", "seizing", "--setting", f"log={log}", "--time-limit", "inf"
    process = spawn("-m", "fasopt", "bench", write_chain(tmp_path, UNLUCKY), *arguments)
    wait_until(log.with_suffix(".seized").exists)
    family = psutil.Process(process.pid).children(recursive=True)
    assert len(family) >= 3  # the worker, its child and its guard
    process.kill()
    wait_until(lambda: all(gone(member.pid) for member in family))


@pytest.mark.skipif(sys.platform == "win32", reason="a kill has no signal to be known by")
def test_a_job_that_is_ended_worker_first_leaves_no_crash(tmp_path, spawn):
    log, out = tmp_path / "log", tmp_path / "out"
    arguments = "--solver", "hanging", "--setting", f"log={log}", "--time-limit", "inf"
    job = spawn("-m", "fasopt", "bench", write_chain(tmp_path, UNLUCKY), "--out", out, *arguments)
    ((_, pid, _),) = wait_until(lambda: logged_runs(log))
    psutil.Process(pid).terminate()
    wait_until(lambda: not psutil.pid_exists(pid))  # so the campaign has seen it die
    job.terminate()
    job.wait()
    assert (out / "results.jsonl").read_text() == ""


def test_killed_twice_a_campaign_ends_with_one_row_for_each_run(tmp_path, spawn, cli):
    for tasks in range(2, 22):
        write_chain(tmp_path / "set", tasks)
    log, results = tmp_path / "log", tmp_path / "out" / "results.jsonl"
    command = ["bench", tmp_path / "set", "--solver", "steady", "--out", results.parent]
    command += ["--setting", f"log={log}", "--setting", "pause=0.03"]
    for begun in random.Random(1).randint(3, 6), random.Random(2).randint(9, 12):
        process = spawn("-m", "fasopt", *command)
        wait_until(lambda: len(logged_runs(log)) >= begun)  # noqa: B023
        process.kill()
        process.wait()
    kept = results.read_bytes()
    assert cli(*command, "--json").json["resumed"] == kept.count(b"\n") >= 7
    assert results.read_bytes().startswith(kept)
    sizes = [json.loads(line)["features"]["tasks"] for line in results.read_text().splitlines()]
    assert sorted(sizes) == list(range(2, 22))
    assert len(logged_runs(log)) <= 22  # only a run under way at a kill begins twice


def test_a_second_writer_is_refused_until_the_first_is_killed(tmp_path, spawn, cli):
    log, out = tmp_path / "log", tmp_path / "out"
    file = write_chain(tmp_path, UNLUCKY)
    arguments = "--solver", "hanging", "--setting", f"log={log}", "--time-limit", "inf"
    first = spawn("-m", "fasopt", "bench", file, "--out", out, *arguments)
    wait_until(log.exists)
    second = cli("bench", file, "--solver", "steady", "--out", out)
    assert second.code == 2
    assert "another campaign is writing" in second.err
    first.kill()
    first.wait()
    assert cli("bench", file, "--solver", "steady", "--out", out).code == 0


@pytest.mark.parametrize("phase", [0, 0.004, 0.012])
@pytest.mark.parametrize("busy", [True, False])
def test_a_busy_thread_is_seen_on_the_coarse_clock_of_windows(monkeypatch, busy, phase):
    slept = [phase]
    clock = SimpleNamespace(
        sleep=slept.append, process_time=lambda: busy * sum(slept) // (1 / 64) / 64
    )
    monkeypatch.setattr(worker, "time", clock)
    monkeypatch.setattr(worker, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(worker, "threading", SimpleNamespace(active_count=lambda: 2))
    assert worker._falls_quiet() is not busy


@pytest.mark.skipif(sys.platform == "win32", reason="there, a virtual environment has a launcher")
def test_the_worker_is_weighed_and_ended_and_not_its_launcher(monkeypatch, tmp_path, gone):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    process = WorkerProcess(1)
    try:
        process.send(worker.Request(chain(2), "steady", "1", None, RunOptions()))
        started = process.receive(60)
        assert process.memory() == pytest.approx(started.memory, rel=0.3)
    finally:
        process.kill()
    wait_until(lambda: gone(started.pid))
