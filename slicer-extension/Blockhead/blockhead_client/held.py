"""What scans, masks and fits have in common: the host holds them."""

from __future__ import annotations

from contextlib import suppress
from typing import TypeVar

from .errors import CancelledError, HostError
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
