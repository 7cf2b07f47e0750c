import pytest

from fasopt.designing import write_outcome
from fasopt.errors import Interrupted
from fasopt.simulation import simulate
from simulation.builders import mixed_design, outcome_of, with_buffers

QUICK = "--replications", 3, "--units", 300
DESIGN = """
format = 1
demand = 50
period = 1000
[handling]
transfer_time = 1
[costs]
pallet = 100
buffer = 10
[[machine_types]]
name = "[bold]robot"
tasks = "tasks.csv"
staging = 1
cost = 1000
"""


@pytest.fixture
def design_file(tmp_path):
    (tmp_path / "tasks.csv").write_text("task,time,predecessors\na,15,\nb,12,a\n", encoding="utf-8")
    (tmp_path / "design.toml").write_text(DESIGN, encoding="utf-8")
    return tmp_path / "design.toml"


@pytest.fixture
def stored(tmp_path):
    outcome = outcome_of(mixed_design(), mixed_design(pallets=12))
    return write_outcome(outcome, tmp_path / "design.json")


def test_a_design_file_is_designed_and_simulated(cli, design_file):
    run = cli("simulate", design_file)
    assert run.code == 0
    for words in "Meets the demand of 50", "unlimited buffers", "[bold]robot 2", "66.67", "starved":
        assert words in run.out


def test_every_option_reaches_the_simulation(cli, stored):
    options = {"pallets": 7, "agvs": 1, "buffers": "1,0,2", "mix_order": "even", "variation": 0.3}
    options |= {"seed": 5, "replications": 3, "units": 300, "warm_up": 20}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    printed = cli("simulate", stored, *flags, "--json").json
    assert printed == {"format": 1, **simulate(mixed_design(), **options).to_dict()}
    assert {name: printed[name] for name in options} == options | {"buffers": [1, 0, 2]}


def test_rank_picks_an_alternative(cli, stored):
    assert cli("simulate", stored, "--rank", 2, *QUICK, "--json").json["pallets"] == 12


def test_a_stored_plan_brings_its_buffers_and_pallets(cli, tmp_path):
    planned = with_buffers(mixed_design(pallets=6, demand=75))
    plan, path = planned.buffer_plan, write_outcome(outcome_of(planned), tmp_path / "design.json")
    assert plan.added_pallets > 0
    printed = cli("simulate", path, "--seed", plan.simulation.seed, "--json").json
    assert printed == {"format": 1, **plan.simulation.to_dict()}


def test_a_shortfall_is_an_answer(cli, stored):
    run = cli("simulate", stored, "--pallets", 2, *QUICK)
    assert run.code == 0
    assert "Falls short of the demand of 75" in run.out


@pytest.mark.parametrize("option", ["--buffers=1,2", "--variation=wild", "--rank=3"])
def test_bad_options_exit_with_2(cli, stored, option):
    run = cli("simulate", stored, option)
    assert (run.code, run.out) == (2, "")
    assert run.err.startswith("error: ")


def test_ctrl_c_prints_the_replications_done(cli, stored, monkeypatch):
    def interrupted(*_, **__):
        raise Interrupted(simulate(mixed_design(), replications=2))

    monkeypatch.setattr("fasopt.simulation.simulate", interrupted)
    run = cli("simulate", stored, "--json")
    assert (run.code, run.json["replications"]) == (130, 2)


def test_design_shows_the_queueing_estimate_beside_the_simulated_figure(cli, design_file):
    run = cli("design", design_file, "--simulate")
    assert run.code == 0
    for words in "simulated", "queueing model", "Proven cheapest", "no margin", "more reliable":
        assert words in run.out
