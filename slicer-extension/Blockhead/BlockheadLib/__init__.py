"""Blockhead in a Slicer scene. docs/slicer-scripting.md is the manual.

Importing this package needs neither Qt, grpcio nor protobuf, so `blockhead_client` is imported only inside
the functions that talk to the engine.
"""

from .drawing.display import FASCICLE
from .errors import UserError
from .fits.comparison import SceneComparison
from .fits.fascicles import Fascicles
from .fits.peaks import Peaks
from .fits.scene_fit import SceneFit
from .fits.tracts import Tracts
from .inputs.request import FitRequest
from .logic import BlockheadLogic
from .mrml.colours import DIRECTION
from .results.record import Fascicle, Measurement, Summary
from .running.engine import EngineSettings
from .running.job import Status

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
