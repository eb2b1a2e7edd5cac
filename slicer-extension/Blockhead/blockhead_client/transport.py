"""How protobuf messages reach the engine."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any, Protocol

from google.protobuf.message import Message

# Well under gRPC's limit of 4 MiB a message, and large enough to fill the connection.
CHUNK_BYTES = 1 << 20


class Call(Protocol):
    """The responses to one call. Iterating waits for them, and raises a BlockheadError if the call fails."""

    def __iter__(self) -> Iterator[Any]:
        ...

    def close(self) -> None:
        """Cancels the call if it is unfinished."""


class Transport(Protocol):
    """Carries calls of blockhead.v1.EngineService, from any thread."""

    def call(self, method: str, requests: Iterable[Message]) -> Call:
        """Starts a call such as "GetMesh". Where the method does not stream, a stream has one message."""

    def close(self) -> None:
        """Cancels all calls, and ends the engine if this transport started it."""


def responses(transport: Transport, method: str, requests: Iterable[Message]) -> Iterator[Any]:
    with closing(transport.call(method, requests)) as call:
        yield from call


def response(transport: Transport, method: str, requests: Iterable[Message]) -> Any:
    (only,) = responses(transport, method, requests)
    return only


def optional(message: Any, field: str) -> Any:
    return getattr(message, field) if message.HasField(field) else None
