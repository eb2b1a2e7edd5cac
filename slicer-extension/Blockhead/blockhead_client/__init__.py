"""Fit blocks to diffusion MRI from Python. docs/python.md is the manual.

Arrays are indexed [i, j, k] or [i, j, k, volume], as in nibabel, whatever their order in memory.
An affine takes (i, j, k, 1) to RAS millimetres, and directions are RAS.
"""

from .blocks import Block, Column, Mesh
from .client import Client
from .comparison import Comparison, RankedFit
from .errors import BadInputError, BlockheadError, CancelledError, HostError, NotFoundError, TokenError
from .fascicles import Fascicle
from .fit import Fit, History
from .geometry import Ball, Box
from .held import Mask
from .images import Image
from .job import Job, Progress
from .models import Model, ModelOption
from .scan import Scan
from .scan_data import Phantom, ScanData
from .shapes import Lines, Surface
from .transport import Call, Transport

__all__ = [
    "BadInputError",
    "Ball",
    "Block",
    "BlockheadError",
    "Box",
    "Call",
    "CancelledError",
    "Client",
    "Column",
    "Comparison",
    "Fascicle",
    "Fit",
    "History",
    "HostError",
    "Image",
    "Job",
    "Lines",
    "Mask",
    "Mesh",
    "Model",
    "ModelOption",
    "NotFoundError",
    "Phantom",
    "Progress",
    "RankedFit",
    "Scan",
    "ScanData",
    "Surface",
    "TokenError",
    "Transport",
]
