"""A fit on a worker thread. The worker sees only plain data, never a node."""

from __future__ import annotations

import threading
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import UserError
from ..inputs.regions import Region
from ..inputs.scans import ScanData
from ..inputs.streamlines import Streamlines
from ..results.block_mesh import BlockMesh
from ..results.map_kinds import unasked_maps
from ..results.record import Record
from ..results.record_text import encode_record
from .engine import Engine
from .fetching import fetch_record

if TYPE_CHECKING:
    from blockhead_client import Client, Image, Job

_BLOCK_LIMIT = "max-blocks"


@dataclass(frozen=True)
class Status:
    """How the latest fit is going, or how it ended."""

    state: str = "idle"
    """One of "idle", "running", "done", "failed" and "cancelled"."""
    message: str = ""
    """The stage of a running fit, or the cause of a failure, in words."""
    seconds: float = 0
    aicc: float | None = None
    tensor_aicc: float | None = None
    block_count: int | None = None
    warnings: tuple[str, ...] = ()
    """Doubts about the inputs, each once. The engine's arrive before its search begins."""

    @property
    def running(self) -> bool:
        return self.state == "running"


@dataclass(frozen=True, eq=False)
class Work:
    scan: ScanData
    region: Region
    settings: dict[str, Any]
    warnings: list[str]
    earlier_files: dict[str, bytes] = field(default_factory=dict)
    """A fit to continue from, less the blocks in `without`."""
    without: tuple[int, ...] = ()
    regrow: bool = True
    tracts: Streamlines | None = None


class BackgroundFit:
    """The worker replaces the public attributes whole, so the main thread can read them at any time."""

    def __init__(self, engine: Engine, work: Work) -> None:
        self.status = Status("running", "Starting the engine", warnings=tuple(work.warnings))
        self.preview: BlockMesh | None = None
        self.result: tuple[Record, str] | None = None
        self.maps: dict[str, Image] = {}
        self.error: Exception | None = None
        self._engine = engine
        self._work = work
        self._job: Job | None = None
        self._stopping = self._cancelled = False
        self._thread = threading.Thread(target=self._run, name="Blockhead fit", daemon=True)
        self._thread.start()

    def wait(self, seconds: float) -> bool:
        """Whether the work is over. Waiting frees the GIL, which Slicer's idle event loop does not."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def stop(self) -> None:
        self._stopping = True
        threading.Thread(target=self._interrupt, daemon=True).start()

    def cancel(self) -> None:
        self._cancelled = True
        self.stop()
        # Nobody polls a cancelled fit, so this is the worker's chance to tell the engine.
        self.wait(0.1)

    def _interrupt(self) -> None:
        if self._job is not None:
            from blockhead_client import BlockheadError

            # Whatever breaks this call breaks the worker's too, which reports it.
            with suppress(BlockheadError):
                self._job.cancel() if self._cancelled else self._job.stop()

    def _run(self) -> None:
        try:
            with self._engine.session() as client, ExitStack() as held:
                self._fit(client, held)
        except Exception as error:
            self.error = error

    def _fit(self, client: Client, held: ExitStack) -> None:
        work = self._work
        self.status = replace(self.status, message="Preparing the scan")
        arguments = self._arguments(client, held)
        self._job = job = held.enter_context(self._start(client, arguments))
        if self._stopping:
            self._interrupt()

        for update in job:
            known = {name: getattr(update, name) for name in ("aicc", "tensor_aicc", "block_count")}
            known = {name: value for name, value in known.items() if value is not None}
            known["warnings"] = tuple(dict.fromkeys([*self.status.warnings, *update.warnings]))
            self.status = replace(self.status, message=update.stage, seconds=update.seconds, **known)
            if update.mesh is not None:
                self.preview = BlockMesh.of(update.mesh)
        fit = held.enter_context(job.result())
        self.status = replace(self.status, message="Fetching the result")
        table = np.column_stack([work.scan.gradients, work.scan.bvals])
        record = fetch_record(fit, work.region, work.settings, table, work.warnings)
        if not fit.block_count:
            self.maps = {name: fit.map(name) for name in unasked_maps(fit.map_volumes)}
        self.result = record, encode_record(record)

    def _start(self, client: Client, arguments: dict[str, Any]) -> Job:
        if self._cancelled:
            raise UserError("The fit was cancelled.")
        return self._engine.with_scan(client, self._work.scan, lambda scan: scan.start_fit(**arguments))

    def _arguments(self, client: Client, held: ExitStack) -> dict[str, Any]:
        from blockhead_client import Box

        work, region = self._work, self._work.region
        arguments = dict(work.settings)
        if region.box is not None:
            arguments["box"] = Box(region.box[0], region.box[1], region.box[2:])
        if region.mask is not None and region.mask_affine is not None:
            arguments["mask"] = held.enter_context(client.upload_mask(region.mask, region.mask_affine))
        if work.tracts is not None:
            arguments["tracts"] = work.tracts
        if work.earlier_files:
            with client.load_fit(work.earlier_files) as earlier:
                kept = [block for n, block in enumerate(earlier.blocks(), 1) if n not in work.without]
            arguments["initial_blocks"] = kept
            options = [o.name for m in client.models() if m.name == earlier.model for o in m.options]
            if not work.regrow and _BLOCK_LIMIT in options:
                arguments["options"] = {**arguments["options"], _BLOCK_LIMIT: len(kept)}
        return arguments
