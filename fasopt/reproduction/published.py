"""The problems and figures of Lee and Johnson (1988), University of Michigan report 88-15."""

from typing import NamedTuple

# The paper does not list Talbot's 64 cycle times. These are the ones that the literature uses.
TALBOT = {
    "BOWMAN8.IN2": (20,),
    "MANSOOR.IN2": (48, 62, 94),
    "MERTENS.IN2": (6, 7, 8, 10, 15, 18),
    "JAESCHKE.IN2": (6, 7, 8, 10, 18),
    "JACKSON.IN2": (7, 9, 10, 13, 14, 21),
    "MITCHELL.IN2": (14, 15, 21, 26, 35, 39),
    "HESKIA.IN2": (138, 205, 216, 256, 324, 342),
    "SAWYER30.IN2": (25, 27, 30, 36, 41, 54, 75),
    "KILBRID.IN2": (57, 79, 92, 110, 138, 184),
    "TONGE70.IN2": (176, 364, 410, 468, 527),
    "ARC83.IN2": (5048, 5853, 6842, 7571, 8412, 8898, 10816),
    "ARC111.IN2": (5755, 8847, 10027, 10743, 11378, 17067),
}
TIME_LIMIT = 3.0  # seconds for each problem of Tables 1 and 2


class Exact(NamedTuple):
    seconds: float
    proven: int
    after_tenth: int  # problems whose last better line came after 0.1 s
    after_half: int  # and after 0.5 s


TABLE_1 = {  # by staging capacity; the row without one is for Johnson's own algorithm
    None: Exact(6.309, 64, 3, 1),
    2: Exact(1.811, 64, 2, 0),
    3: Exact(5.342, 63, 1, 0),
    4: Exact(11.931, 61, 0, 0),
    5: Exact(20.212, 59, 2, 1),
    6: Exact(20.625, 58, 3, 0),
    7: Exact(32.607, 55, 4, 2),
    8: Exact(28.694, 56, 5, 2),
    9: Exact(25.537, 57, 5, 2),
    10: Exact(15.820, 60, 3, 1),
    15: Exact(7.077, 63, 4, 1),
    20: Exact(6.907, 63, 3, 1),
    30: Exact(6.902, 63, 3, 1),
}


class Heuristic(NamedTuple):
    seconds: float
    optima: int  # found, among those that Table 1 proved


TABLE_2 = {
    2: Heuristic(1.909, 62),
    3: Heuristic(5.364, 60),
    4: Heuristic(11.782, 56),
    5: Heuristic(14.198, 55),
    6: Heuristic(15.853, 55),
    7: Heuristic(24.996, 51),
    8: Heuristic(24.891, 49),
    9: Heuristic(24.330, 50),
    10: Heuristic(18.673, 54),
    15: Heuristic(9.933, 58),
    20: Heuristic(9.873, 58),
    30: Heuristic(9.882, 58),
}


class MachineGroup(NamedTuple):
    graph: str
    staging: int
    changed_times: dict[str, int]
    rows: dict[int, tuple[int, int | None]]  # by lines: stations, and the smallest cycle time


TABLE_3_CYCLE_TIME = 54
TABLE_3 = (
    MachineGroup("SAWYER30.IN2", 20, {}, {1: (7, None), 2: (3, 108), 3: (2, 162)}),
    MachineGroup("KILBRID.IN2", 15, {"21": 30}, {1: (10, 53), 2: (5, 106), 3: (4, None)}),
)


class PublishedDesign(NamedTuple):
    demand: int
    density: float
    pallet_cost: int
    stations: int
    pallets: int
    lines: int
    cost: int
    seconds: float


TASKS, STAGING, PERIOD, TRANSFER_TIME, MACHINE_COST = 100, 30, 10_000, 5, 2000
# The random instances were not published. These totals of work are what their results imply.
TOTAL_WORK = {"4-1": 582, "4-2": 552}
TABLE_4 = {
    "4-1": (
        PublishedDesign(100, 0.1, 400, 4, 11, 2, 20_400, 1.58),
        PublishedDesign(100, 0.1, 1200, 4, 11, 2, 29_200, 2.15),
        PublishedDesign(100, 0.5, 400, 4, 11, 2, 20_400, 3.63),
        PublishedDesign(100, 0.5, 1200, 4, 11, 2, 29_200, 5.36),
        PublishedDesign(300, 0.1, 400, 4, 31, 5, 52_400, 2.29),
        PublishedDesign(300, 0.1, 1200, 4, 21, 6, 73_200, 3.06),
        PublishedDesign(300, 0.5, 400, 4, 31, 5, 52_400, 4.25),
        PublishedDesign(300, 0.5, 1200, 4, 21, 6, 73_200, 6.78),
    ),
    "4-2": (
        PublishedDesign(100, 0.1, 400, 4, 9, 2, 19_600, 1.57),
        PublishedDesign(100, 0.1, 1200, 4, 9, 2, 26_800, 1.96),
        PublishedDesign(100, 0.5, 400, 4, 9, 2, 19_600, 3.46),
        PublishedDesign(100, 0.5, 1200, 4, 9, 2, 26_800, 4.27),
        PublishedDesign(300, 0.1, 400, 4, 25, 5, 50_000, 2.14),
        PublishedDesign(300, 0.1, 1200, 4, 25, 5, 70_000, 2.87),
        PublishedDesign(300, 0.5, 400, 4, 25, 5, 50_000, 4.50),
        PublishedDesign(300, 0.5, 1200, 4, 25, 5, 70_000, 6.49),
    ),
}
