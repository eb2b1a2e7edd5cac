"""Blockhead in a Slicer scene. docs/slicer-scripting.md is the manual.

Importing this package needs neither Qt, grpcio nor protobuf, so `blockhead_client` is imported only inside
the functions that talk to the engine.
"""

from .colours import DIRECTION
from .comparison import SceneComparison
from .display import FASCICLE
from .engine import EngineSettings
from .errors import UserError
from .fascicles import Fascicles
from .job import Status
from .logic import BlockheadLogic
from .peaks import Peaks
from .record import Fascicle, Measurement, Summary
from .request import FitRequest
from .scene_fit import SceneFit
from .tracts import Tracts

__all__ = [
    "DIRECTION",
    "FASCICLE",
    "BlockheadLogic",
    "EngineSettings",
    "Fascicle",
    "Fascicles",
    "FitRequest",
    "Measurement",
    "Peaks",
    "SceneComparison",
    "SceneFit",
    "Status",
    "Summary",
    "Tracts",
    "UserError",
]
