"""Solve, certify and design with the installed wheel, from a folder outside the checkout."""

import contextlib
import io
import json
import sys
from importlib.resources import files
from pathlib import Path

import fasopt
from fasopt.cli import main
from fasopt.rules import Apart

CHECKOUT = Path(__file__).parents[1]
KETTLE = CHECKOUT / "instances" / "kettle.csv"
LIMITS = "--cycle-time", 60, "--staging", 6


def command(*arguments: object) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as ending:
            if ending.code:
                raise RuntimeError(f"{arguments} failed: {printed.getvalue()}") from ending
    return printed.getvalue()


def run() -> None:
    for package in "fasopt", "fasopt_models", "fasopt_solvers":
        marker = Path(str(files(package) / "py.typed"))
        assert marker.is_file(), marker
        assert marker.is_relative_to(sys.prefix), marker
    assert "solve" in command("--help")
    assert "--cycle-time" in command("solve", "--help")

    kettle = fasopt.read(KETTLE, cycle_time=60, staging=6)
    ruled = kettle.replace(rules=[Apart([task.id for task in kettle.tasks[:7]])])
    workbook = fasopt.write(kettle, "kettle.xlsx")
    for solver in fasopt.solvers():
        if solver.name == "didp" and solver.unavailable:  # an extra
            continue
        answer = json.loads(command("solve", workbook, *LIMITS, "--solver", solver.name, "--json"))
        if solver.name != "priority":  # which proves nothing
            assert (answer["status"], answer["stations"]) == ("optimal", 6), answer
        print(f"{solver.name} {solver.version}: {answer['stations']} stations", flush=True)
        if "apart" in solver.supports:
            result = fasopt.solve(ruled, solver=solver.name)
            assert result.status == "optimal", result
            assert fasopt.check_certificate(ruled, fasopt.certify(result)).optimal, result
            print(f"    with a rule: {result.stations}, certified", flush=True)

    command("solve", KETTLE, *LIMITS, "--report", "line.html")
    command("bench", workbook, "--cycle-time", 60, "--solver", "fable", "--out", "campaign")
    assert len(fasopt.read_campaign("campaign").rows) == 1
    assert fasopt.read(CHECKOUT / "tests" / "readers" / "samples" / "lamp.xls").tasks
    command("example", "starter")
    command("design", "starter/design.toml", "--simulate", "--report", "design.html")
    for page in "line.html", "design.html":
        assert "<svg" in Path(page).read_text(encoding="utf-8")
    print("read, benched, designed, simulated and drew the pages")


if __name__ == "__main__":
    run()
