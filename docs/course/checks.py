"""Checks of the course's exercises. They hold a digest of each answer, and so give none away."""

import hashlib

_DIGESTS = {
    "1.1": "726c3220bbff",
    "1.2": "26b6e9a7c842",
    "1.3": "e87d236f3a49",
    "2.1": "13dd04403fad",
    "2.2": "bce12693f16a",
    "2.3": "d0b4fed0cad1",
    "3.1": "237ac45637bf",
    "3.2": "405a96d73ac2",
    "3.3": "77274c9a16bd",
    "4.1": "a7109de447ad",
    "4.2": "80c13288cbbc",
    "4.3": "15aa6ec21776",
    "5.1": "eb9ac1641d34",
    "5.2": "b8505061712c",
    "5.3": "d48f5da039f7",
    "6.1": "a211640e99cd",
    "6.2": "9a373e6c7bca",
    "6.3": "0bb53cb809cf",
    "7.1": "a5a161e9f0d9",
    "7.2": "085b9df8d74a",
    "7.3": "60fef941fa90",
}


def check(exercise: str, answer: object) -> None:
    """Raise an AssertionError unless this is the answer to the exercise."""
    assert answer is not ..., f"put your answer to exercise {exercise} in `answer` first"
    assert digest(exercise, answer) == _DIGESTS[exercise], f"{answer!r} is not the answer yet"
    print("Right.")


def digest(exercise: str, answer: object) -> str:
    """Names count in any order, and numbers to two decimals."""
    if isinstance(answer, set | frozenset | list | tuple):
        text = " ".join(sorted(map(str, answer)))
    else:
        text = f"{float(answer):.2f}" if hasattr(answer, "__float__") else str(answer)
    return hashlib.sha256(f"{exercise} {text}".encode()).hexdigest()[:12]
