"""A running fit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from .blocks import Block, Mesh, decode_blocks, decode_mesh
from .errors import BlockheadError, CancelledError
from .fit import Fit
from .held import Held
from .transport import Transport, optional, response
from .v1 import blocks_pb2
from .v1 import engine_service_pb2 as service


@dataclass(frozen=True, eq=False)
class Progress:
    stage: str
    seconds: float
    aicc: float | None
    tensor_aicc: float | None
    block_count: int | None
    blocks: list[Block] | None = field(repr=False)
    """The blocks so far; None if this update brings no preview."""
    mesh: Mesh | None = field(repr=False)
    warnings: list[str] = field(default_factory=list)
    """Doubts about the input. They come once, before the search begins."""


class Job:
    """Iterate for progress, then take the `result`. Leaving a `with` block cancels an unfinished job.

    One thread reads the job. Any thread may call `stop` or `cancel`.
    """

    def __init__(self, transport: Transport, requests: Iterable[service.FitRequest]) -> None:
        self._transport = transport
        self._call = transport.call("Fit", requests)
        self._responses = iter(self._call)
        self._fit: Fit | None = None
        self._failure: BlockheadError = CancelledError("The fit was cancelled.", "CANCELLED")
        try:
            self._id: str = next(self._responses).fit_id
        except BaseException:
            self._call.close()
            raise

    def __iter__(self) -> Iterator[Progress]:
        batches: list[blocks_pb2.BlockBatch] = []
        pieces: list[blocks_pb2.MeshPiece] = []
        try:
            for message in self._responses:
                content = message.WhichOneof("content")
                if content == "blocks":
                    batches.append(message.blocks)
                elif content == "mesh":
                    pieces.append(message.mesh)
                elif content == "summary":
                    self._fit = Fit(self._transport, message.summary)
                elif content == "progress":
                    update = message.progress
                    yield Progress(
                        stage=update.stage,
                        seconds=update.seconds,
                        aicc=optional(update, "aicc"),
                        tensor_aicc=optional(update, "tensor_aicc"),
                        block_count=optional(update, "block_count"),
                        blocks=decode_blocks(batches) if update.has_preview else None,
                        mesh=decode_mesh(pieces) if update.has_preview else None,
                        warnings=list(update.warnings),
                    )
                    batches, pieces = [], []
        except BlockheadError as error:
            self._failure = error
            raise

    def result(self) -> Fit:
        """Waits for the fit to finish."""
        for _ in self:
            pass
        if self._fit is None:
            raise self._failure
        return self._fit

    def stop(self) -> None:
        """Asks for the best fit so far, which `result` then returns."""
        response(self._transport, "StopFit", [service.StopFitRequest(fit_id=self._id)])

    def cancel(self) -> None:
        """Ends the fit and discards it, unless it has been received already."""
        self._call.close()
        if self._fit is None:
            # The host may have finished, with its answer still on the way.
            Held(self._transport, self._id).release()

    def __enter__(self) -> Job:
        return self

    def __exit__(self, *_: object) -> None:
        self.cancel()
