from typing import ClassVar

from fasopt.testing.conformance import Conformance


class TestTextbook(Conformance):
    solver = "milp"
    options: ClassVar = {"formulation": "textbook"}


class TestWindows(Conformance):
    solver = "milp"
    options: ClassVar = {"formulation": "windows"}


class TestStrong(Conformance):
    solver = "milp"
    options: ClassVar = {"formulation": "strong"}


class TestAssignment(Conformance):
    solver = "cpsat"
    options: ClassVar = {"formulation": "assignment"}


class TestCumulative(Conformance):
    solver = "cpsat"
    options: ClassVar = {"formulation": "cumulative"}
