"""Uploaded scans and masks, and the start of a fit."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Mapping

from .blocks import Block, encode_blocks
from .fit import Fit
from .geometry import Box, encode_box
from .guides import GuideEncoder, Waypoints, bundle_options, encode_atlas
from .held import Held, Mask
from .images import Image
from .job import Job, Progress
from .tracts import Tracts, encode_tracts
from .transport import Transport
from .v1 import engine_service_pb2 as service
from .v1 import fitting_pb2


class Scan(Held):
    """A scan that the host holds, to fit any number of regions against."""

    def __init__(self, transport: Transport, id: str, warnings: Iterable[str]) -> None:
        super().__init__(transport, id)
        self.warnings = list(warnings)

    def fit(
        self,
        model: str | None = None,
        *,
        mask: Mask | None = None,
        label: int | Iterable[int] | None = None,
        box: Box | None = None,
        options: Mapping[str, str | float] | None = None,
        sigma: float | None = None,
        screening: bool = True,
        time_limit: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        device: str | None = None,
        initial_blocks: Iterable[Block] = (),
        tracts: Tracts = (),
        start: Fit | None = None,
        atlas: str | os.PathLike[str] | None = None,
        bundles: str | Iterable[str] | None = None,
        through: Waypoints = (),
        avoid: Waypoints = (),
        bundle_name: str | None = None,
        samples: Mapping[str, Mask | Image] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> Fit:
        """Fits the voxels that lie in both `mask` and `box`, and waits for the result.

        `label` takes values of the mask. `Client.models` lists the models and their `options`. The
        noise level `sigma` is estimated if absent. After `time_limit` seconds the best fit so far is the
        result. `tracts` are streamlines to start from, each [point, xyz] in RAS mm. `start` is a fit of the
        same model to continue from. `device` is auto, cpu, cuda or opencl. An exception in `on_progress`,
        or Ctrl-C, cancels the fit. Doubts about the input are logged as warnings before the search begins.
        Without `screening`, bad volumes, slices and gains are fitted as they are.

        For the model "bundles": `atlas` is a name in the host's cache or a folder on this machine, and
        `bundles` chooses among its bundles. The bundle called `bundle_name` passes `through` all of some
        regions and none to `avoid`. `tracts` defines a bundle for each of its keys. Each of `samples` is
        averaged into a column of that name.
        """
        with self.start_fit(
            mask=mask,
            label=label,
            box=box,
            model=model,
            options=options,
            sigma=sigma,
            screening=screening,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            device=device,
            initial_blocks=initial_blocks,
            tracts=tracts,
            start=start,
            atlas=atlas,
            bundles=bundles,
            through=through,
            avoid=avoid,
            bundle_name=bundle_name,
            samples=samples,
            preview=on_progress is not None,
        ) as job:
            for progress in job:
                for warning in progress.warnings:
                    logging.getLogger(__package__).warning(warning)
                if on_progress:
                    on_progress(progress)
            return job.result()

    def start_fit(
        self,
        model: str | None = None,
        *,
        mask: Mask | None = None,
        label: int | Iterable[int] | None = None,
        box: Box | None = None,
        options: Mapping[str, str | float] | None = None,
        sigma: float | None = None,
        screening: bool = True,
        time_limit: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        device: str | None = None,
        initial_blocks: Iterable[Block] = (),
        tracts: Tracts = (),
        start: Fit | None = None,
        atlas: str | os.PathLike[str] | None = None,
        bundles: str | Iterable[str] | None = None,
        through: Waypoints = (),
        avoid: Waypoints = (),
        bundle_name: str | None = None,
        samples: Mapping[str, Mask | Image] | None = None,
        preview: bool = True,
    ) -> Job:
        """As `fit`, but returns once the fit has begun. With `preview`, progress brings blocks and a mesh."""
        atlas_name, atlas_files = encode_atlas(atlas)
        options = {**(options or {}), **bundle_options(bundles, bundle_name)}
        labels = list(label) if isinstance(label, Iterable) else [] if label is None else [label]
        settings = fitting_pb2.FitSettings(
            scan_id=self.id,
            mask_id=None if mask is None else mask.id,
            mask_label=labels[0] if labels else None,
            more_mask_labels=labels[1:],
            box=None if box is None else encode_box(box),
            model=model,
            options={name: str(value) for name, value in options.items()},
            sigma=sigma,
            no_screening=not screening,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            device=device,
            preview=preview,
            start_fit_id=None if start is None else start.id,
            atlas=atlas_name,
        )
        blocks = [service.FitRequest(initial_blocks=batch) for batch in encode_blocks(initial_blocks)]
        lines = [service.FitRequest(tracts=batch) for batch in encode_tracts(tracts)]
        with GuideEncoder(self._transport) as guides:
            settings.through.extend(guides.waypoints(through))
            settings.avoid.extend(guides.waypoints(avoid))
            settings.samples.extend(guides.samples(samples or {}))
            first = service.FitRequest(settings=settings)
            job = Job(self._transport, [first, *blocks, *lines, *atlas_files])
        return job
