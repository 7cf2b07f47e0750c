import runpy
from pathlib import Path

import fasopt
from fasopt_solvers.fable.settings import RULES

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "ablation.py"


def test_each_table_has_every_rule_and_the_rules_save_nodes():
    problems = [fasopt.generate(12, seed=seed, cycle_time=14) for seed in range(3)]
    tables = runpy.run_path(SCRIPT)["ablation"](problems, 20_000).tables
    assert [table.name for table in tables] == ["binding", "unlimited"]
    for table in tables:
        rows = {name: [cell.value for cell in cells] for name, *cells in table.rows}
        assert rows.keys() >= RULES.keys()
        _, _, nodes_without, proven, nodes_with = rows["all eight"]
        assert proven == 3
        assert nodes_with < nodes_without
