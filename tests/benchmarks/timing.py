"""Times whole processes for the speed benchmark, and makes the inputs that its parts share."""

from __future__ import annotations

import dataclasses
import shlex
import shutil
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any, Iterable, NamedTuple

import harness
import nibabel as nib
import numpy as np
from harness import Case, Command
from scipy import ndimage

# What is run in turn and timed as one.
Job = tuple[tuple[str, ...], ...]

QUIET = ["-quiet", "-force"]

# The environment that leaves the runtime each set of vector instructions, on x86-64.
INSTRUCTION_SETS: dict[str, list[str]] = {
    "All": [],
    "Without AVX-512": ["DOTNET_EnableAVX512=0"],
    "Without AVX2": ["DOTNET_EnableAVX2=0"],
}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    report: Any


class Runs(list[Run]):
    """One job, once in each round."""

    @property
    def seconds(self) -> float:
        return median(run.seconds for run in self)

    @property
    def megabytes(self) -> float:
        return max(run.megabytes for run in self)

    @property
    def report(self) -> Any:
        return self[0].report

    @property
    def times(self) -> str:
        return spread(run.seconds for run in self)


def spread(values: Iterable[float]) -> str:
    """The median, and the range where there is one."""
    known = list(values)
    return f"{median(known):.2f}" + (f" ({min(known):.2f} to {max(known):.2f})" if len(known) > 1 else "")


def job(*commands: Command) -> Job:
    return tuple(tuple(map(str, command)) for command in commands)


def voxels_of(mask: Path) -> Any:
    return np.asarray(nib.load(mask).dataobj) != 0


@dataclass
class Bench:
    """Runs each job once a round, however many rows ask for it."""

    engine: Path
    scratch: Path
    rounds: int
    tissue_slices: int
    done: dict[Job, Runs] = dataclasses.field(default_factory=dict)

    @cached_property
    def cross60(self) -> Case:
        return harness.phantom(self.scratch, "cross60")

    @cached_property
    def brain(self) -> Case:
        case = harness.splenium()
        return dataclasses.replace(case, name="Philips brain", mask=case.mask.with_name("brain.nii.gz"))

    def grown_splenium(self, times: int) -> Case:
        """The splenium and the brain's voxels nearest to it."""
        case = harness.splenium()
        if times == 1:
            return case
        inside = voxels_of(case.mask)
        distances = ndimage.distance_transform_edt(~inside, nib.load(case.mask).header.get_zooms()[:3])
        distances[~inside & ~voxels_of(self.brain.mask)] = np.inf
        inside.flat[np.argsort(distances, axis=None, kind="stable")[: times * inside.sum()]] = True
        return self.masked(case, f"Philips splenium, grown {times} times", inside)

    def brain_slices(self, count: int) -> Case:
        """Axial slices that are spread evenly through the brain's voxels."""
        inside = voxels_of(self.brain.mask)
        slices = np.unique(np.quantile(inside.nonzero()[2], (np.arange(count) + 0.5) / count).round())
        inside[:, :, ~np.isin(np.arange(inside.shape[2]), slices)] = False
        return self.masked(self.brain, f"Philips brain, {len(slices)} slices only", inside)

    def masked(self, case: Case, name: str, inside: Any) -> Case:
        path, like = self.scratch / f"{name}.nii.gz", nib.load(case.mask)
        nib.save(nib.Nifti1Image(inside.astype(np.uint8), like.affine, like.header), path)
        return dataclasses.replace(case, name=name, mask=path)

    def fit(self, case: Case, *options: str, give_sigma: bool = True, environment: Iterable[str] = ()) -> Job:
        command = case.fit(self.engine, self.scratch / "fit", *options, give_sigma=give_sigma)
        return job(["env", *environment, *command])

    def two_fits_at_once(self, case: Case, *options: str) -> Job:
        fits = (case.fit(self.engine, self.scratch / name, "--force", *options) for name in ("fit", "twin"))
        first, second = map(shlex.join, job(*fits))
        return job(["sh", "-c", f"{first} & {second} && wait $!"])

    def csd(self, case: Case, response_of: Case | None = None) -> Job:
        """Estimates the response now, untimed."""
        source = response_of or case
        response = self.scratch / f"{source.name}.txt"
        if not response.exists():
            estimate: Command = ["dwi2response", "fa", source.dwi, response, "-scratch", self.scratch]
            harness.run([*estimate, *mrtrix_inputs(source)])
        return job(["dwi2fod", "csd", case.dwi, response, self.scratch / "fod.mif", *mrtrix_inputs(case)])

    def csd_and_tracks(self, case: Case) -> Job:
        files: Command = [self.scratch / "fod.mif", self.scratch / "tracks.tck"]
        region: Command = ["-seed_image", case.mask, "-mask", case.mask]
        return self.csd(case) + job(["tckgen", *files, *region, "-select", "5000", *QUIET])

    def tensor(self, case: Case) -> Job:
        tensor, fa, vector = (self.scratch / f"{name}.nii" for name in ("tensor", "fa", "vector"))
        return job(
            ["dwi2tensor", case.dwi, tensor, *mrtrix_inputs(case)],
            ["tensor2metric", tensor, "-fa", fa, "-vector", vector, "-mask", case.mask, *QUIET],
        )

    def in_turn(self, *jobs: Job) -> list[Runs]:
        for finished in range(self.rounds):
            for one in jobs:
                runs = self.done.setdefault(one, Runs())
                if len(runs) == finished:
                    runs.append(self.measure(one))
        return [self.done[one] for one in jobs]

    def measure(self, commands: Job) -> Run:
        """Wall time of the commands in turn, and the largest resident size of any, by GNU time."""
        log, fit = self.scratch / "kibibytes", self.scratch / "fit"
        shutil.rmtree(fit, ignore_errors=True)
        start, peaks = time.perf_counter(), []
        for command in commands:
            harness.run(["time", "--format=%M", f"--output={log}", *command])
            peaks.append(int(log.read_text()) * 1024 / 1e6)
        seconds = time.perf_counter() - start
        harness.progress(f"{seconds:7.2f} s  {' '.join(Path(word).name for word in commands[0])}")
        return Run(seconds, max(peaks), harness.report_of(fit) if fit.exists() else None)


def mrtrix_inputs(case: Case) -> Command:
    return ["-grad", case.grad, "-mask", case.mask, *QUIET]
