"""The way in."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .blocks import Block, encode_blocks
from .comparison import Comparison, compare
from .dicom import convert, is_dicom
from .errors import BadInputError
from .files import encode_files, read_folder
from .fit import Fit
from .geometry import encode_gradients, encode_grid
from .held import Mask, upload_mask
from .host_process import HostProcess
from .images import Image, decode_image, encode_image
from .in_process_transport import InProcessTransport
from .models import Model, decode_model
from .scan import Scan
from .scan_data import Phantom, ScanData, decode_phantom, decode_scan
from .scan_files import encode_scan_files
from .transport import Transport, response, responses
from .v1 import engine_service_pb2 as service


class Client:
    """Talks to one engine, from any number of threads. Make one with `start`, `connect` or `in_process`."""

    def __init__(self, transport: Transport) -> None:
        """Takes over the transport, and checks that an engine answers."""
        self._transport = transport
        try:
            answer = response(transport, "GetVersion", [service.GetVersionRequest()])
        except BaseException:
            transport.close()
            raise
        self.engine_version: str = answer.version

    @classmethod
    def start(
        cls,
        executable: str | os.PathLike[str] | None = None,
        *,
        env: Mapping[str, str] | None = None,
        timeout: float = 60,
    ) -> Client:
        """Starts a private host, which ends with this client or this process.

        The executable defaults to $BLOCKHEAD_ENGINE, then the `engine` folder beside this package, then
        PATH. `env` replaces the host's environment, and
        `timeout` is the seconds that it may take to get ready.
        """
        from .grpc_transport import GrpcTransport

        process = HostProcess(executable, env, timeout)
        return cls(GrpcTransport(process.address, process.token, process))

    @classmethod
    def connect(
        cls, address: str, token: str, *, root_certificate: str | os.PathLike[str] | None = None
    ) -> Client:
        """Joins a running host, by the address and token of `blockhead serve`.

        With `root_certificate`, a PEM file, the connection uses TLS and trusts only what that file holds.
        Without it, any address beyond loopback is refused.
        """
        from .grpc_transport import GrpcTransport

        return cls(GrpcTransport(address, token, root_certificate=root_certificate))

    @classmethod
    def in_process(cls, engine: str | os.PathLike[str] | None = None) -> Client:
        """Loads the engine into this process with Python.NET, which needs no socket and no grpcio.

        `engine` is the executable or its folder, and is looked for as by `start`.
        """
        return cls(InProcessTransport(engine))

    def models(self) -> list[Model]:
        """The default model is first."""
        listed = response(self._transport, "ListModels", [service.ListModelsRequest()])
        return [decode_model(model) for model in listed.models]

    def read_scan(
        self,
        path: str | os.PathLike[str],
        bval: str | os.PathLike[str] | None = None,
        bvec: str | os.PathLike[str] | None = None,
        grad: str | os.PathLike[str] | None = None,
        *,
        series: int | str | None = None,
    ) -> ScanData:
        """Reads an image or a DICOM folder on this machine as a scan, as the command line would.

        Give FSL's `bval` and `bvec` or MRtrix's `grad` unless the table is in the header or beside the scan.
        DICOM needs dcm2niix, and where it has several diffusion series, the number or description of one.
        """
        converted: dict[str, bytes] = {}
        warnings: list[str] = []
        if is_dicom(path):
            wanted = None if series is None else str(series)
            path, converted, warnings = convert(self._transport, Path(path), wanted, any((bval, bvec, grad)))
        elif series is not None and os.path.isfile(path):
            raise BadInputError(f"{path}: this is not DICOM, so it has no series to choose from.")
        requests = encode_scan_files(converted, scan=path, bval=bval, bvec=bvec, grad=grad)
        scan = decode_scan(r.scan for r in responses(self._transport, "ReadScan", requests))
        return replace(scan, warnings=warnings + scan.warnings)

    def phantom(
        self,
        name: str = "cross60",
        *,
        b_value: float | None = None,
        sigma: float | None = None,
        seed: int | None = None,
        tissue: bool = False,
    ) -> Phantom:
        """The synthetic scan that `blockhead phantom` writes, with its mask and its true blocks."""
        request = service.MakePhantomRequest(
            name=name, b_value=b_value, sigma=sigma, seed=seed, tissue=tissue
        )
        return decode_phantom(list(responses(self._transport, "MakePhantom", [request])))

    def upload_scan(
        self,
        data: ArrayLike,
        affine: ArrayLike,
        bvals: ArrayLike,
        gradients: ArrayLike,
        *,
        slope: float = 1,
        intercept: float = 0,
    ) -> Scan:
        """Sends an [i, j, k, volume] array of any real type and memory order, without copying it whole.

        `bvals` are in s/mm². `gradients` is [volume, xyz] in RAS world axes, which an FSL bvec file is not.
        Intensities are `slope * data + intercept`.
        """
        array = np.asarray(data)
        if array.ndim != 4:
            raise BadInputError(f"A scan must have the axes [i, j, k, volume], not the shape {array.shape}.")
        table = service.UploadScanRequest(gradients=encode_gradients(bvals, gradients))
        image = (service.UploadScanRequest(image=p) for p in encode_image(array, affine, slope, intercept))
        uploaded = response(self._transport, "UploadScan", chain([table], image))
        return Scan(self._transport, uploaded.scan_id, uploaded.warnings)

    def upload_mask(self, data: ArrayLike, affine: ArrayLike) -> Mask:
        """Sends an [i, j, k] array on any grid: a mask, whose zeros are outside, a label map or a sample."""
        return upload_mask(self._transport, data, affine)

    def load_fit(self, source: str | os.PathLike[str] | Mapping[str, bytes]) -> Fit:
        """Rebuilds a fit from its folder or from `Fit.files()`. It needs no scan."""
        files = source if isinstance(source, Mapping) else read_folder(Path(source))
        requests = (service.LoadFitRequest(file=piece) for piece in encode_files(files))
        return Fit(self._transport, response(self._transport, "LoadFit", requests).summary)

    def compare(
        self,
        fits: Mapping[str, Fit] | Iterable[Fit],
        *,
        html: bool = False,
        scan: Scan | None = None,
        folds: int | None = None,
        repeat: Scan | None = None,
        truth: Scan | None = None,
        truth_s0: float | None = None,
        threads: int | None = None,
    ) -> Comparison:
        """Ranks this client's fits of one scan, region and noise level by AICc, and refuses any others.

        A mapping gives the fits their names; otherwise they take their models'. `html` adds the report,
        which draws the blocks over `scan`, or without it over a fit's prediction.

        `folds` cross-validates over gradient directions, and `repeat` is a second scan to predict. Both
        refit each model on `threads` cores, and need `scan`. `truth` is the scan without its noise.
        """
        request = service.CompareRequest(
            html=html,
            scan_id=scan.id if scan else None,
            folds=folds,
            repeat_scan_id=repeat.id if repeat else None,
            truth_scan_id=truth.id if truth else None,
            truth_s0=truth_s0,
            threads=threads,
        )
        return compare(self._transport, fits, request)

    def render(
        self,
        blocks: Iterable[Block],
        shape: Sequence[int],
        affine: ArrayLike,
        bvals: ArrayLike,
        gradients: ArrayLike,
    ) -> Image:
        """The noise-free signal of blocks in empty space, on a grid of `shape` (i, j, k) voxels."""
        table = encode_gradients(bvals, gradients)
        settings = service.RenderSettings(grid=encode_grid(shape, affine), gradients=table)
        requests = [service.RenderRequest(settings=settings)]
        requests += [service.RenderRequest(blocks=batch) for batch in encode_blocks(blocks)]
        return decode_image(r.image for r in responses(self._transport, "Render", requests))

    def close(self) -> None:
        """Cancels running calls, and ends the host if this client started it."""
        self._transport.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
