"""Which proofs of a campaign to certify.

A certificate is made afresh from a line, whichever solver found it. So one check serves every
proof of an instance, stored and imported ones too, and no run is slowed or repeated.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from fasopt import __version__
from fasopt.campaigns.cases import Case
from fasopt.campaigns.planning import Entrant, Run
from fasopt.campaigns.run_records import CHECKER, RunOptions, RunRecord, RunStatus
from fasopt.certificates import check_covered
from fasopt.errors import NoCertificateError


def plan_checks(
    cases: Iterable[Case], rows: Iterable[RunRecord], options: RunOptions
) -> Iterator[Run]:
    """One for each instance where a verified line meets the least optimum that is claimed."""
    by_instance = defaultdict(list)
    for row in rows:
        by_instance[row.instance_hash].append(row)
    for case in cases:
        own = by_instance[case.hash]
        claims = [r.value for r in own if r.status is RunStatus.OPTIMAL and r.value is not None]
        lines = [r.assignment for r in own if claims and r.assignment and r.value == min(claims)]
        try:
            check_covered(case.problem, case.question.objective)
        except NoCertificateError:
            continue
        if lines:
            # The claim is among the options so that it joins the key: a new claim, a new check.
            claimed = replace(options, settings={"claim": min(claims)})
            entrant = Entrant(solver=CHECKER, version=__version__, options=claimed, line=lines[0])
            yield Run(case, entrant)
