"""The transport to an engine in this process. It needs neither a socket nor grpcio."""

from __future__ import annotations

import atexit
import os
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from google.protobuf.message import Message

from .dotnet_runtime import load_engine
from .errors import error_for
from .transport import Call
from .v1 import engine_service_pb2 as service

# Python sees Ctrl-C only between waits.
_WAIT_MILLISECONDS = 100


class InProcessTransport:
    def __init__(self, engine: str | os.PathLike[str] | None) -> None:
        self.engine = load_engine(engine)
        self.closed = False
        # Registered after Python.NET's own exit handler, so it runs while .NET can still be called.
        atexit.register(self.close)

    def call(self, method: str, requests: Iterable[Message]) -> Call:
        """Returns once the engine has taken the requests, or refused them."""
        self.require_open()
        call = _InProcessCall(self, method)
        try:
            call.send(requests)
        except BaseException:
            call.close()
            raise
        return call

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            atexit.unregister(self.close)
            self.engine.Dispose()

    def require_open(self) -> None:
        if self.closed:
            raise error_for("CANCELLED", "The client is closed.")


class _InProcessCall:
    def __init__(self, transport: InProcessTransport, method: str) -> None:
        self._transport = transport
        self._engine = transport.engine
        self._method = method
        self._number: int = self._engine.Start(method)

    def send(self, requests: Iterable[Message]) -> None:
        for request in requests:
            data = np.frombuffer(request.SerializeToString(), np.uint8)
            if not self._engine.Send(self._number, data.ctypes.data, len(data)):
                break
        self._engine.EndRequests(self._number)

    def __iter__(self) -> Iterator[Any]:
        while (outcome := self._outcome()) is None:
            length = self._engine.Wait(self._number, _WAIT_MILLISECONDS)
            if length >= 0:
                data = np.empty(length, np.uint8)
                if self._engine.Receive(self._number, data.ctypes.data, length):
                    yield getattr(service, f"{self._method}Response").FromString(data.tobytes())
        self.close()
        status, _, message = outcome.partition(" ")
        if status != "OK":
            raise error_for(status, message)

    def close(self) -> None:
        if not self._transport.closed:
            self._engine.Close(self._number)

    # As with gRPC, a job that nobody can reach any more is cancelled.
    __del__ = close

    def _outcome(self) -> Any:
        self._transport.require_open()
        return self._engine.Outcome(self._number)
