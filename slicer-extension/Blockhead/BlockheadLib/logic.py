"""Everything the extension does, without a widget."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import slicer

from .drawing.display import add_block_model, coloured_surface
from .errors import UserError
from .fits.comparison import SceneComparison, rank
from .fits.fit_list import FitList
from .fits.scene_fit import SceneFit
from .inputs.regions import read_region
from .inputs.request import FitRequest
from .inputs.scans import ScanData, add_scan, read_scan, scan_problem, scan_warnings
from .inputs.streamlines import read_streamlines
from .mrml.folders import remove_empty_folders
from .mrml.nodes import Node, Observers, in_scene, remove_node
from .mrml.volumes import add_volume
from .results.block_mesh import BlockMesh
from .running.engine import Engine, EngineSettings
from .running.job import BackgroundFit, Status, Work

if TYPE_CHECKING:
    from blockhead_client import Model

_POLL_SECONDS = 0.01


@dataclass
class _Run:
    """The main thread's side of a running fit."""

    job: BackgroundFit
    dwi: Node
    replace: SceneFit | None
    preview_model: Node = None
    preview: BlockMesh | None = None
    hidden: SceneFit | None = None


class BlockheadLogic:
    """Fits scans in `slicer.mrmlScene`. Call it from the main thread; it raises UserError.

    One fit runs at a time. `fit` and `refit` wait for it. `start_fit` and `start_refit` return at once, and
    need `poll` to be called every 10 to 20 ms for as long as `status.running`.
    """

    def __init__(self, settings: EngineSettings | None = None) -> None:
        self.status = Status()
        self.latest_fit: SceneFit | None = None
        """The result of the last fit that finished, while it is in the scene."""
        self._engine = _new_engine(settings or EngineSettings())
        self._run: _Run | None = None
        self._error: Exception | None = None
        self._listeners: list[Callable[[], object]] = []
        self._roi_observers = Observers()
        self._observers = Observers()
        self._observers.add(slicer.mrmlScene, slicer.mrmlScene.StartCloseEvent, self._on_scene_closing)
        self._fits = FitList(self._notify)

    def close(self) -> None:
        """Cancels any fit, stops the engine and lets go of the scene. The fits' nodes stay."""
        self._listeners.clear()
        self.cancel()
        self.refit_on_release(None)
        self._observers.clear()
        self._fits.close()
        self._engine.close()

    def add_listener(self, listener: Callable[[], object]) -> None:
        """Calls it on the main thread when `status`, `fits`, or a fit's selection or display has changed."""
        self._listeners.append(listener)

    def remove_listener(self, listener: Callable[[], object]) -> None:
        self._listeners.remove(listener)

    # The engine

    @property
    def engine_settings(self) -> EngineSettings:
        return self._engine.settings

    def use_engine(self, settings: EngineSettings) -> None:
        """Other settings cancel any fit and stop the present engine. The new one starts when needed."""
        if settings != self._engine.settings:
            self.cancel()
            self._engine.close()
            self._engine = _new_engine(settings)

    def missing_packages(self) -> list[str]:
        """Requirements to give `slicer.util.pip_install` before the engine can be used."""
        return self._engine.settings.missing_packages()

    def engine_version(self) -> str:
        """Starts or reaches the engine, so this also tests the settings."""
        with self._engine.session() as client:
            return client.engine_version

    def models(self) -> list[Model]:
        """The engine's models and their options, the default first."""
        with self._engine.session() as client:
            return client.models()

    # Scans

    def scan_problem(self, dwi: Node) -> str | None:
        """Why a node cannot be fitted or, given None, why there may be none to choose. None if it can."""
        return scan_problem(dwi)

    def scan_warnings(self, dwi: Node) -> list[str]:
        """Doubts about a scan that can be fitted. A fit's summary repeats them."""
        return [] if scan_problem(dwi) else scan_warnings(dwi)

    def import_scan(
        self, path: str, bval: str | None = None, bvec: str | None = None, grad: str | None = None
    ) -> Node:
        """Adds a DWI node, read as the command line reads it. Gradient files default to those beside it."""
        with self._engine.session() as client:
            read = client.read_scan(path, bval=bval or None, bvec=bvec or None, grad=grad or None)
        name = Path(Path(path).name.removesuffix(".gz")).stem
        return add_scan(ScanData(read.data, read.affine, read.bvals, read.gradients), name, read.warnings)

    def load_phantom(self, name: str = "cross60") -> tuple[Node, Node]:
        """Adds a synthetic scan. Returns its DWI node, and a label map of the region to fit."""
        with self._engine.session() as client:
            made = client.phantom(name)
        dwi = add_scan(ScanData(made.data, made.affine, made.bvals, made.gradients), name)
        labels = np.asarray(made.mask, dtype=np.uint8)
        mask = add_volume("vtkMRMLLabelMapVolumeNode", f"{name} mask", labels, made.affine)
        mask.CreateDefaultDisplayNodes()
        return dwi, mask

    # Fitting

    def fit(self, request: FitRequest, replace: SceneFit | None = None) -> SceneFit:
        """Fits and waits. The result is a new fit, or takes the place of `replace`."""
        self.start_fit(request, replace)
        return self.wait()

    def start_fit(self, request: FitRequest, replace: SceneFit | None = None) -> None:
        """Cancels any running fit and starts this one. Bad nodes raise here; the rest shows in `status`."""
        scan = read_scan(request.dwi)
        tracts = None if request.tracts is None else read_streamlines(request.tracts, request.dwi)
        work = Work(scan, read_region(request), request.settings(), scan_warnings(request.dwi), tracts=tracts)
        self._start(work, request.dwi, replace)

    def refit(self, fit: SceneFit, without: Iterable[int] = (), regrow: bool | None = None) -> SceneFit:
        """As `start_refit`, but waits."""
        self.start_refit(fit, without, regrow)
        return self.wait()

    def start_refit(self, fit: SceneFit, without: Iterable[int] = (), regrow: bool | None = None) -> None:
        """Continues a fit in place, with its own region and settings, less the blocks numbered `without`.

        `regrow` lets the number of blocks rise again. By default it may only if none was deleted.
        """
        record, deleted = fit.record, fit.checked(without)
        if len(deleted) == record.summary.block_count:
            raise UserError("No block would be left to refit from. Start a new fit instead.")
        if fit.dwi is None:
            raise UserError(f"The scan that '{fit.name}' was fitted to is no longer in the scene.")
        scan = read_scan(fit.dwi)
        if not fit.is_on_its_scan():
            raise UserError(f"'{fit.dwi.GetName()}' has moved since it was fitted. Start a new fit instead.")
        grows = not deleted if regrow is None else regrow
        # The scene may have come from a machine with another GPU.
        settings = {**record.settings, "device": "cpu" if record.settings.get("device") == "cpu" else None}
        work = Work(scan, record.region, settings, scan_warnings(fit.dwi), record.files, deleted, grows)
        self._start(work, fit.dwi, fit)

    def refit_on_release(self, roi: Node, request: Callable[[], FitRequest] | None = None) -> None:
        """Starts `request()` whenever the user lets go of the ROI. None turns this off.

        Each result replaces `latest_fit` if that is of the same scan and has no named fascicle.
        Failures show in `status`.
        """
        self._roi_observers.clear()
        if roi is not None and request is not None:
            self._roi_observers.add(roi, roi.PointEndInteractionEvent, partial(self._on_release, request))

    def poll(self) -> Status:
        """Gives the worker 10 ms, then brings the preview or the result into the scene."""
        run = self._run
        if run is None:
            return self.status
        finished = run.job.wait(_POLL_SECONDS)
        if not in_scene(run.dwi):
            self._end(Status("cancelled", "The scan was deleted, so its fit was cancelled."))
        elif finished:
            self._finish(run)
        else:
            self._show_preview(run)
            self._set_status(run.job.status)
        return self.status

    def wait(self) -> SceneFit:
        """Waits for the fit that was started, and returns it or raises its failure."""
        try:
            while self.poll().running:
                pass
        except BaseException:
            self.cancel()
            raise
        if self.status.state != "done" or self.latest_fit is None:
            raise self._error or UserError(self.status.message or "No fit was started.")
        return self.latest_fit

    def stop(self) -> None:
        """Asks for the best fit so far, which arrives through `poll` like any other."""
        if self._run:
            self._run.job.stop()

    def cancel(self) -> None:
        """Discards the running fit at once."""
        if self._run:
            self._end(Status("cancelled", "The fit was cancelled."))

    # Results

    @property
    def fits(self) -> list[SceneFit]:
        """Every fit in the scene, including those of a scene that was loaded."""
        return list(self._fits.fits)

    def fit_of(self, model: Node) -> SceneFit | None:
        return next((fit for fit in self._fits.fits if fit.model is model), None)

    def remove_fit(self, fit: SceneFit) -> None:
        """Deleting its model node does the same: its data, table, maps and plot go too."""
        remove_node(fit.model)
        remove_empty_folders()

    def pick_cell(self, display_node_id: str, cell_id: int) -> tuple[SceneFit, int] | None:
        """The fit and block number for a 3D view's `GetPickedNodeID()` and `GetPickedCellID()`."""
        for fit in self._fits.fits:
            if fit.visible and fit.model.GetDisplayNode().GetID() == display_node_id:
                number = fit.block_of_cell(cell_id)
                return None if number is None else (fit, number)
        return None

    def pick_point(self, world_ras: Sequence[float]) -> tuple[SceneFit, int] | None:
        """The most important shown block around a point, in the newest visible fit that has one there."""
        for fit in reversed(self._fits.fits):
            numbers = fit.blocks_at(world_ras) if fit.visible and fit.problem is None else []
            if numbers:
                return fit, numbers[0]
        return None

    def map_volume(self, fit: SceneFit, name: str) -> Node:
        """One of `fit.summary.maps` as a volume node, made once. The predicted signal is a DWI node."""
        if name not in fit.summary.maps:
            raise UserError(f"'{fit.name}' has the maps {', '.join(fit.summary.maps)}; not '{name}'.")
        if fit.map_nodes.node(name) is None:
            with self._engine.session() as client, client.load_fit(fit.record.files) as loaded:
                fit.map_nodes.add(name, loaded.map(name))
        return fit.map_nodes.node(name)

    def compare(self, fits: Iterable[SceneFit] | None = None) -> SceneComparison:
        """Ranks fits of one scan, region and noise level; by default all. It replaces the last comparison."""
        chosen = list(dict.fromkeys(self.fits if fits is None else fits))
        if len(chosen) < 2 or not all(in_scene(fit.model) for fit in chosen):
            raise UserError("Choose at least two of the scene's fits to compare.")
        ranked = rank(self._engine, chosen)
        for fit in self.fits:
            fit.nodes.drop_comparison()
        return SceneComparison(*ranked)

    def export(self, fit: SceneFit, folder: str | os.PathLike[str]) -> None:
        """Writes the command line's folder, new or empty, with any fascicle names. No engine is needed."""
        with self._engine.client_errors():
            from blockhead_client.files import write_folder

            try:
                write_folder(Path(folder), {**fit.record.files, **fit.fascicles.name_files()})
            except OSError as error:
                raise UserError(f"{folder} cannot be written: {error.strerror}.") from error

    def _start(self, work: Work, dwi: Node, replace: SceneFit | None) -> None:
        self._discard_run()
        self._error = None
        self._run = _Run(BackgroundFit(self._engine, work), dwi, replace)
        self._set_status(self._run.job.status)

    def _show_preview(self, run: _Run) -> None:
        mesh = run.job.preview
        if mesh is None or mesh is run.preview:
            return
        run.preview = mesh
        if not in_scene(run.preview_model):
            run.preview_model = add_block_model("Blockhead preview", helper=True)
        run.preview_model.SetAndObserveTransformNodeID(run.dwi.GetTransformNodeID())
        run.preview_model.SetAndObservePolyData(coloured_surface(mesh, run.preview_model))
        if run.replace and run.replace in self._fits.fits and run.replace.visible:
            run.hidden = run.replace
            run.hidden.set_visible(False)

    def _finish(self, run: _Run) -> None:
        error = run.job.error
        if run.job.result is None:
            self._error = error
            if not isinstance(error, UserError):
                logging.error("The fit failed unexpectedly.", exc_info=error)
            self._end(Status("failed", str(error) or repr(error), warnings=run.job.status.warnings))
            return
        self._discard_run()
        try:
            self.latest_fit = self._fits.store(*run.job.result, run.dwi, run.replace)
            for name, image in run.job.maps.items():
                self.latest_fit.map_nodes.add(name, image)
        except Exception as failure:
            self._set_status(Status("failed", f"The result could not be added to the scene: {failure}"))
            raise
        s = self.latest_fit.summary
        message = "Stopped early; this is the best fit so far." if s.stopped_early else "Done."
        figures = s.seconds, s.aicc, s.tensor_aicc, s.block_count
        self._set_status(Status("done", message, *figures, tuple(s.warnings)))

    def _end(self, status: Status) -> None:
        self._discard_run()
        self._set_status(status)

    def _discard_run(self) -> None:
        run, self._run = self._run, None
        if run is None:
            return
        if not run.job.wait(0):
            run.job.cancel()
        remove_node(run.preview_model)
        if run.hidden and run.hidden in self._fits.fits:
            run.hidden.set_visible(True)

    def _on_release(self, make_request: Callable[[], FitRequest], *_: object) -> None:
        try:
            request, latest = make_request(), self.latest_fit
            replaces = latest and latest.dwi is request.dwi and not latest.fascicles.given_names
            self.start_fit(request, latest if replaces else None)
        except UserError as error:
            self._error = error
            self._end(Status("failed", str(error)))

    def _on_scene_closing(self, *_: object) -> None:
        self.refit_on_release(None)
        self._end(Status("cancelled", "The scene was closed.") if self._run else Status())
        self._engine.release_scan()

    def _set_status(self, status: Status) -> None:
        if status != self.status:
            self.status = status
            self._notify()

    def _notify(self) -> None:
        if self.latest_fit and not in_scene(self.latest_fit.model):
            self.latest_fit = None
        for listener in list(self._listeners):
            listener()


def _new_engine(settings: EngineSettings) -> Engine:
    # Slicer's launcher points the library path at its own libraries, which can break other programs.
    return Engine(settings, slicer.util.startupEnvironment() if hasattr(slicer, "app") else None)
