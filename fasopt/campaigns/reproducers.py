"""All that is needed to look into a contradiction, in a folder that can be sent on."""

import json
import shlex
from pathlib import Path

from fasopt.campaigns.cases import Case
from fasopt.campaigns.descriptions import setting_pairs
from fasopt.campaigns.run_records import RunRecord
from fasopt.campaigns.validation import Contradiction
from fasopt.files import write_atomically
from fasopt.result import Objective
from fasopt.writers import write

_INSTANCE = "instance.json"


def save_reproducer(contradiction: Contradiction, case: Case, parent: Path) -> Path:
    """The instance, its rows with their lines, and the commands that repeat them."""
    folder = parent / contradiction.rows[0].file_name
    write(case.problem, folder / _INSTANCE)
    rows = (json.dumps(row.stored()) + "\n" for row in contradiction.rows)
    write_atomically(folder / "rows.jsonl", "".join(rows))
    run = [row for row in contradiction.rows if row.is_run and not row.imported]
    notes = [
        contradiction.instance,
        *(f"- {fault}" for fault in contradiction.faults),
        "",
        "rows.jsonl holds each run with its line. To repeat the runs, in this folder:",
        *map(_command, run),
    ]
    if any(row.is_check for row in contradiction.rows):
        notes.append("To repeat the check of a proof, add --certificate proof.json to its command.")
    write_atomically(folder / "README.txt", "\n".join(notes) + "\n")
    return folder


def _command(row: RunRecord) -> str:
    options = row.options
    if row.objective is Objective.DEVIATION:  # no command smooths and does nothing else
        keywords = {"stations": row.stations_given, "solver": row.solver, **vars(options)}
        given = ", ".join(f"{key}={value!r}" for key, value in keywords.items())
        call = f"fasopt.level(fasopt.read({_INSTANCE!r}), {given})"
        return shlex.join(["python", "-c", f"import fasopt; print({call})"])
    moves = row.objective is Objective.MOVES
    words = ["fasopt", "rebalance" if moves else "solve", _INSTANCE, "--solver", row.solver]
    words += ["--stations", str(row.stations_given)] if row.stations_given else []
    words += ["--steps", "0"] if moves else []
    words += ["--formulation", options.formulation] if options.formulation else []
    for pair in setting_pairs(row):
        words += ["--setting", pair]
    words += ["--time-limit", "inf" if options.time_limit is None else f"{options.time_limit:g}"]
    words += ["--threads", str(options.threads), "--seed", str(options.seed)]
    return shlex.join([*words, "--memory-limit", f"{options.memory_limit:g}"])
