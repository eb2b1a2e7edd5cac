"""What scans, masks and fits have in common: the host holds them."""

from __future__ import annotations

from contextlib import suppress
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .errors import BadInputError, CancelledError, HostError
from .images import encode_image
from .transport import Transport, response
from .v1 import engine_service_pb2 as service

_Self = TypeVar("_Self", bound="Held")


class Held:
    def __init__(self, transport: Transport, id: str) -> None:
        self._transport = transport
        self.id = id

    def release(self) -> None:
        """Frees the host's copy. Leaving a `with` block does the same."""
        # A host that is gone holds nothing.
        with suppress(CancelledError, HostError):
            response(self._transport, "Release", [service.ReleaseRequest(id=self.id)])

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()


class Mask(Held):
    """A mask that the host holds. It can be used with any scan that it overlaps."""


def upload_mask(transport: Transport, data: ArrayLike, affine: ArrayLike) -> Mask:
    array = np.asarray(data)
    if array.ndim != 3:
        raise BadInputError(f"A mask must have the axes [i, j, k], not the shape {array.shape}.")
    image = (service.UploadMaskRequest(image=p) for p in encode_image(array[..., np.newaxis], affine))
    return Mask(transport, response(transport, "UploadMask", image).mask_id)
