"""The transport to a host on a socket. Nothing else in the package needs grpcio."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Any

import grpc
from google.protobuf.message import Message

from .errors import BlockheadError, error_for
from .host_process import HostProcess
from .route import choose_route
from .transport import Call
from .v1 import engine_service_pb2_grpc

_CHANNEL_OPTIONS = [
    # A hospital's http_proxy setting must never see a scan or the token.
    ("grpc.enable_http_proxy", 0),
    # Otherwise a new client inherits the failed connection of an earlier one to the same address.
    ("grpc.use_local_subchannel_pool", 1),
]


class GrpcTransport:
    def __init__(
        self,
        address: str,
        token: str,
        process: HostProcess | None = None,
        root_certificate: str | os.PathLike[str] | None = None,
    ) -> None:
        self._route = route = choose_route(address, root_certificate)
        token = token.strip()
        # gRPC's own complaint about such metadata would quote it.
        if not (token.isascii() and token.isprintable()):
            raise error_for("UNAUTHENTICATED", "The token has characters that no token has.")
        self._address = address
        self._metadata = [("authorization", f"Bearer {token}")]
        self._process = process
        self._closed = False
        if route.roots is None:
            self._channel = grpc.insecure_channel(route.target, _CHANNEL_OPTIONS)
        else:
            credentials = grpc.ssl_channel_credentials(route.roots)
            self._channel = grpc.secure_channel(route.target, credentials, _CHANNEL_OPTIONS)
        stub_class: Any = engine_service_pb2_grpc.EngineServiceStub
        self._stub = stub_class(self._channel)

    def call(self, method: str, requests: Iterable[Message]) -> Call:
        if self._closed:
            raise error_for("CANCELLED", "The client is closed.")
        start = getattr(self._stub, method)
        takes_stream = isinstance(start, (grpc.StreamUnaryMultiCallable, grpc.StreamStreamMultiCallable))
        gives_stream = isinstance(start, (grpc.UnaryStreamMultiCallable, grpc.StreamStreamMultiCallable))
        argument = iter(requests) if takes_stream else next(iter(requests))
        started = (start if gives_stream else start.future)(argument, metadata=self._metadata)
        return _GrpcCall(self, started, gives_stream)

    def close(self) -> None:
        self._closed = True
        self._channel.close()
        if self._process:
            self._process.close()

    def explain(self, error: grpc.RpcError) -> BlockheadError:
        if self._closed:
            return error_for("CANCELLED", "The client is closed.")
        status, message = error.code().name, error.details()
        if status == "UNAVAILABLE":
            ending = self._process.ending() if self._process else None
            how = "with TLS and a trusted certificate for that name" if self._route.roots else "without TLS"
            message = ending or f"No Blockhead host answers at {self._address} {how} ({message})."
        return error_for(status, message)


class _GrpcCall:
    def __init__(self, transport: GrpcTransport, call: Any, is_stream: bool) -> None:
        self._transport = transport
        self._call = call
        self._is_stream = is_stream

    def __iter__(self) -> Iterator[Any]:
        try:
            yield from self._call if self._is_stream else [self._call.result()]
        except grpc.RpcError as error:
            raise self._transport.explain(error) from None
        except grpc.FutureCancelledError:
            raise error_for("CANCELLED", "The call was cancelled.") from None

    def close(self) -> None:
        self._call.cancel()
