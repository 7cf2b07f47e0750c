from .benching import Tally, bench
from .campaign import Campaign, Standing, read_campaign
from .instance_grid import Grid
from .recommending import RankedBackend, Recommendation, recommend
from .reporting import report
from .run_records import RunRecord, RunStatus
from .validation import Contradiction

__all__ = [
    "Campaign",
    "Contradiction",
    "Grid",
    "RankedBackend",
    "Recommendation",
    "RunRecord",
    "RunStatus",
    "Standing",
    "Tally",
    "bench",
    "read_campaign",
    "recommend",
    "report",
]
