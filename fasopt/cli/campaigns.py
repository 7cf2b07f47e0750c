"""Printing a campaign, and its progress while it runs."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fasopt.cli.terminal import console, print_table, printable, say, working

if TYPE_CHECKING:
    from fasopt.campaigns.benching import Tally
    from fasopt.campaigns.campaign import Campaign

_MOST_LISTED = 10
_LOG_EVERY = 30.0  # seconds between lines of progress in a log file


def print_campaign(campaign: "Campaign") -> None:
    """Contradictions first, then the standings, then the runs that failed."""
    from fasopt.campaigns.descriptions import percent, seconds, skips
    from fasopt.wording import counted

    for found in campaign.contradictions[:_MOST_LISTED]:
        say(f"Contradiction on {found.instance}: {'; '.join(found.faults)}.", "bold red")
    if len(campaign.contradictions) > _MOST_LISTED:
        say(f"And on {len(campaign.contradictions) - _MOST_LISTED} more instances.", "bold red")
    if campaign.reproducers:
        say(f"Reproducers are in {campaign.reproducers[0].parent}")
    if not campaign.agree:
        say()
    if campaign.rows:
        print_table(
            ["<solver", "runs", "proven", "failed", "total s", "mean s", "mean gap"],
            (
                [
                    *(s.label, f"{s.runs:,}", f"{s.proven:,}", f"{s.failed:,}"),
                    *(seconds(s.total_seconds), seconds(s.mean_seconds), percent(s.mean_gap)),
                ]
                for s in campaign.standings
            ),
        )
        say("Means are shifted geometric; an unproven run counts as its time limit.", "dim")
        say()
    _print_failures(campaign)
    _print_verdicts(campaign)
    for sentence in skips(campaign.skipped):
        say(sentence, "yellow")
    instances = counted(len({row.instance_hash for row in campaign.rows}), "instance")
    earlier = f", {campaign.resumed:,} of them finished earlier" if campaign.resumed else ""
    verdict = counted(len(campaign.contradictions), "contradiction") if not campaign.agree else None
    runs = counted(len(campaign.rows), "run")
    say(f"{runs} on {instances}{earlier}: {verdict or 'no contradiction'}.")


def _print_verdicts(campaign: "Campaign") -> None:
    from fasopt.campaigns.campaign import VERDICTS
    from fasopt.wording import counted

    if campaign.certifying:
        counts = Counter(campaign.verdicts.values())
        rest = [f"; {verdict}: {counts[verdict]:,}" for verdict in VERDICTS[1:] if counts[verdict]]
        proofs = counted(counts.total(), "proof")
        say(f"Certificates confirm {counts['confirmed']:,} of {proofs}{''.join(rest)}.")


def _print_failures(campaign: "Campaign") -> None:
    from fasopt.wording import counted

    for label, rows in campaign.entrants.items():
        for status, times in Counter(row.status for row in rows if row.status.failed).items():
            first = next(row for row in rows if row.status is status)
            where = first.title if times == 1 else f"{counted(times, 'run')}, first {first.title}"
            why = f": {first.reason}" if first.reason else ""
            say(f"{label}: {status} on {where}{why}", "yellow")


@contextmanager
def campaign_progress() -> Iterator[Callable[["Tally"], None]]:
    """A live line on a terminal. A batch job's log gets a line every half minute."""
    with working("reading the instances") as reword:
        yield _Meter(reword if sys.stderr.isatty() else _Log()).update


class _Meter:
    def __init__(self, show: Callable[[str], None]) -> None:
        self._show = show
        self._first: tuple[float, int] | None = None  # from the first row, to leave out warming
        self._failed = 0

    def update(self, tally: "Tally") -> None:
        left = tally.total - tally.finished
        what = "checks" if tally.checking else "runs"
        text = f"{tally.finished:,} of {tally.total:,} {what} done, {left:,} left"
        if tally.row is None:
            self._first, self._failed = None, 0
            self._show(f"{text}; warming up, or compiling once")
            return
        self._first = began, finished = self._first or (time.monotonic(), tally.finished)
        if tally.finished > finished + 2:
            pace = (time.monotonic() - began) / (tally.finished - finished)
            text += f", about {_duration(pace * left)}"
        self._failed += tally.row.status.failed
        self._show(f"{text}; {self._failed:,} failed" if self._failed else text)


class _Log:
    def __init__(self) -> None:
        self._written = time.monotonic()

    def __call__(self, text: str) -> None:
        if time.monotonic() - self._written >= _LOG_EVERY:
            self._written = time.monotonic()
            console(stderr=True).print(printable(text), soft_wrap=True)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
