"""What the fuzzers share: seeded cases, a limit on each, and damage to text and to JSON."""

import argparse
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import count, islice
from pathlib import Path
from typing import Any

from fasopt.errors import InputError, InputWarning

MOST_CPU_SECONDS = 20  # for one case; more counts as a hang
ODD_VALUES: list[Any] = [
    *(None, True, False, 0, 1, -1, 2, 50_000, 50_001, 2**63, 2**64, 2**64 + 1, 10**99, 10**400),
    *(0.5, 1.0, 1e308, 1e-320, float("nan"), float("inf"), [], {}, [[]], [{}], [[{}]], [None]),
    *("", "1", "0", "1/0", "1/3", "-1", "1e9999", "٣", "²", "\0", "\ud800", "9" * 99, {"1": 1}),
]


class Hang(BaseException):
    """Not an Exception, so that no reader can take it for a damaged file."""


def damaged_bytes(content: bytes, rng: random.Random) -> bytes:
    changed = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 8])):
        start = rng.randint(0, len(changed))
        changed[start : start + rng.choice([0, 1, 1, 1, 4])] = rng.randbytes(rng.choice([0, 1, 1]))
    return bytes(changed[: rng.randint(0, len(changed))] if rng.random() < 0.1 else changed)


def damaged_text(text: str, scraps: Sequence[str], rng: random.Random) -> str:
    pieces = re.findall(r"\w+|\W", text) or [""]
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        start = rng.randrange(len(pieces))
        new = rng.choice(rng.choice([scraps, pieces]))
        pieces[start : start + rng.choice([0, 1, 1, 1, 9])] = [new]
    return "".join(pieces)


def damaged_json(value: Any, rng: random.Random) -> Any:
    """A copy with one part, at any depth, replaced, dropped, repeated or slightly off."""
    if isinstance(value, dict | list) and value and rng.random() < 0.9:
        copy: Any = value.copy()
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if (action := rng.random()) < 0.85:
            copy[key] = damaged_json(copy[key], rng)
        elif action < 0.93:
            del copy[key]
        elif isinstance(copy, list):
            copy.append(copy[key])
        else:
            copy[str(rng.choice(ODD_VALUES))] = copy[key]
        return copy
    if type(value) is int and rng.random() < 0.6:
        return value + rng.choice([-2, -1, 1, 2])
    return rng.choice(ODD_VALUES)


def run(description: str | None, case: Callable[[random.Random, Path], str]) -> None:
    """Try a case for each seed. It may name its outcome or raise InputError; exit 3 otherwise."""
    parser = argparse.ArgumentParser(description=(description or "").splitlines()[0])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int)
    parser.add_argument("--seconds", type=float, default=600)
    options = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    signal.signal(signal.SIGPROF, _hang)
    outcomes, places = Counter[str](faults=0), set()
    deadline = time.monotonic() + options.seconds
    with tempfile.TemporaryDirectory() as folder:
        for seed in islice(count(options.first), options.count):
            if time.monotonic() > deadline:
                break
            signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS)
            try:
                outcomes[case(random.Random(seed), Path(folder))] += 1
            except InputError:
                outcomes["InputError"] += 1
            except (Exception, Hang) as error:
                outcomes["faults"] += 1
                frames = traceback.extract_tb(error.__traceback__)[-3:]
                if (place := "".join(traceback.format_list(frames))) not in places:
                    places.add(place)
                    print(f"seed {seed}: {error!a:.300}\n{place}", flush=True)
        signal.setitimer(signal.ITIMER_PROF, 0)
    print(f"{outcomes.total():,} cases in {time.process_time():.0f} s of CPU")
    for what, times in sorted(outcomes.items()):
        print(f"{what}: {times:,}")
    sys.exit(3 if outcomes["faults"] else 0)


def _hang(*_: object) -> None:
    raise Hang
