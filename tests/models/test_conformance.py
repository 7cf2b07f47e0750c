from typing import ClassVar

from fasopt.testing.conformance import Conformance


class TestTextbook(Conformance):
    solver = "milp"
    options: ClassVar = {"formulation": "textbook"}
    seeds = range(25)
    feature_seeds = range(3)


class TestWindows(Conformance):
    solver = "milp"
    options: ClassVar = {"formulation": "windows"}
    seeds = range(25, 50)
    feature_seeds = range(3, 6)


class TestStrong(Conformance):
    solver = "milp"
    options: ClassVar = {"formulation": "strong"}
    seeds = range(50, 75)
    feature_seeds = range(6, 9)


class TestAssignment(Conformance):
    solver = "cpsat"
    options: ClassVar = {"formulation": "assignment"}
    seeds = range(75, 100)
    feature_seeds = range(9, 12)


class TestCumulative(Conformance):
    solver = "cpsat"
    options: ClassVar = {"formulation": "cumulative"}
    seeds = range(100, 125)
    feature_seeds = range(12, 15)
