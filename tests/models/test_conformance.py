from typing import ClassVar

from fasopt.testing.conformance import Conformance


class TestTextbook(Conformance):
    solver = "milp"
    options: ClassVar = {"formulation": "textbook"}
    seeds = range(25)


class TestWindows(Conformance):
    solver = "milp"
    options: ClassVar = {"formulation": "windows"}
    seeds = range(25, 50)


class TestStrong(Conformance):
    solver = "milp"
    options: ClassVar = {"formulation": "strong"}
    seeds = range(50, 75)


class TestAssignment(Conformance):
    solver = "cpsat"
    options: ClassVar = {"formulation": "assignment"}
    seeds = range(75, 100)


class TestCumulative(Conformance):
    solver = "cpsat"
    options: ClassVar = {"formulation": "cumulative"}
    seeds = range(100, 125)
