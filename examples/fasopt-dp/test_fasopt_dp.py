from fasopt.testing.conformance import Conformance


class TestDynamicProgram(Conformance):
    solver = "dp"  # found by its entry point, so install the package first
