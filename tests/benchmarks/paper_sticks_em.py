"""The simulations of Zhu, Gur, Wang and Fletcher (section 5.1), made with NumPy and fitted by sticks-em."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, Iterator

import nibabel
import numpy as np
from numpy.typing import NDArray

import harness

Array = NDArray[Any]

BALL, STICK = 8.83e-4, 1.54e-3
DIRECTIONS, VOXELS, PAPER_VOXELS = 64, 500, 100
SETTINGS = ((2000, 15), (2000, 20), (3000, 15), (3000, 20))

# The number of sticks, and the angle between them.
KINDS = ((0, 0), (1, 0), (2, 45), (2, 50), (2, 60), (2, 90), (3, 90))

# The paper's Table 1: a row for each setting, a column for each kind.
PAPER = {
    "rician": (
        (98, 100, 75, 95, 100, 100, 100),
        (100, 100, 83, 99, 100, 100, 100),
        (100, 100, 72, 96, 98, 100, 100),
        (100, 100, 71, 98, 100, 100, 100),
    ),
    "gaussian": (
        (100, 84, 73, 74, 73, 69, 100),
        (100, 96, 90, 91, 90, 86, 100),
        (100, 85, 71, 77, 77, 74, 100),
        (100, 96, 89, 91, 93, 93, 100),
    ),
}


def scheme() -> Array:
    """Directions on a golden spiral over a hemisphere, after a zero for the b=0 volume."""
    index = np.arange(DIRECTIONS)
    z, azimuth = (index + 0.5) / DIRECTIONS, index * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - z**2)
    return np.vstack([np.zeros(3), np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), z])])


def simulate(rng: np.random.Generator, b: int, snr: int, sticks: int, degrees: int) -> Array:
    """Voxels of equal compartments in random frames, with a sigma of 1."""
    angle = np.radians(degrees)
    axes = np.array([[1, 0, 0], [np.cos(angle), np.sin(angle), 0], [0, 0, 1]])[:sticks]
    frames = np.array([np.linalg.qr(matrix)[0] for matrix in rng.normal(size=(VOXELS, 3, 3))])
    cosines = np.einsum("gi,vij,sj->vgs", scheme(), frames, axes)
    ball = np.exp(-b * BALL * (scheme() ** 2).sum(axis=1))
    clean = snr * (ball + np.exp(-b * STICK * cosines**2).sum(axis=2)) / (sticks + 1)
    noisy: Array = np.hypot(clean + rng.normal(size=clean.shape), rng.normal(size=clean.shape))
    return noisy


def write_scan(folder: Path, b: int, snr: int, seed: int = 1) -> harness.Case:
    """A slice for each kind of voxel."""
    rng = np.random.default_rng([seed, b, snr])
    samples = np.stack([simulate(rng, b, snr, *kind) for kind in KINDS], axis=1)
    samples = samples.reshape(20, -1, len(KINDS), DIRECTIONS + 1)
    folder.mkdir()
    case = harness.Case(folder.name, folder / "dwi.nii", folder / "dwi.b", folder / "mask.nii", 1)
    for path, values in ((case.dwi, samples), (case.mask, np.ones(samples.shape[:3]))):
        nibabel.save(nibabel.Nifti1Image(values.astype(np.float32), np.eye(4)), path)
    np.savetxt(case.grad, np.column_stack([scheme(), [0] + [b] * DIRECTIONS]))
    return case


def fit(engine: Path, case: harness.Case, likelihood: str, *options: str) -> Path:
    folder = case.dwi.parent / "".join([likelihood, *options])
    harness.run(case.fit(engine, folder, "--model", "sticks-em", "--likelihood", likelihood, *options))
    return folder


def read(folder: Path, name: str) -> Array:
    """A map by voxel, kind and volume."""
    return np.asarray(nibabel.load(folder / f"{name}.nii.gz").dataobj).reshape(VOXELS, len(KINDS), -1)


def label(sticks: int, degrees: int) -> str:
    return f"{sticks} at {degrees}°" if degrees else str(sticks)


def beside(ours: float, paper: float) -> str:
    """Two shares, with the standard error of their difference, and a mark where ours is two of them short."""
    pooled = (ours * VOXELS + paper * PAPER_VOXELS) / (VOXELS + PAPER_VOXELS)
    error = np.sqrt(pooled * (1 - pooled) * (1 / VOXELS + 1 / PAPER_VOXELS))
    text = f"{100 * ours:.1f} / {100 * paper:.0f} ± {100 * error:.1f}"
    return f"**{text}**" if ours < paper - 2 * error else text


def count_row(folder: Path, paper: tuple[int, ...]) -> dict[str, str]:
    counts = np.isfinite(read(folder, "peaks")[..., ::3]).sum(axis=2)
    row = {"λ": harness.report_of(folder)["choices"]["sparsity"]}
    for index, (sticks, degrees) in enumerate(KINDS):
        row[label(sticks, degrees)] = beside(float(np.mean(counts[:, index] == sticks)), paper[index] / 100)
    return row


def bias_row(engine: Path, case: harness.Case, likelihood: str) -> dict[str, str]:
    row = {}
    for sticks, degrees in ((1, 0), (2, 60), (3, 90)):
        folder = fit(engine, case, likelihood, "--stick-count", str(sticks))
        errors = 100 * (read(folder, "stick_diffusivity")[:, KINDS.index((sticks, degrees))] / STICK - 1)
        ball = float(harness.report_of(folder)["choices"]["ball-diffusivity"])
        spread, rms = errors.std() / np.sqrt(VOXELS), np.sqrt(np.mean(errors**2))
        row["Ball"] = f"{100 * (ball / BALL - 1):+.1f}"
        row[f"Sticks, {label(sticks, degrees)}"] = f"{errors.mean():+.1f} ± {spread:.1f} ({rms:.1f})"
    return row


def figures(engine: Path) -> Iterator[harness.Table]:
    counts, biases = [], []
    with tempfile.TemporaryDirectory() as scratch:
        cases = [write_scan(Path(scratch) / f"b{b}_snr{snr}", b, snr) for b, snr in SETTINGS]
        for likelihood, table in PAPER.items():
            for (b, snr), case, paper in zip(SETTINGS, cases, table):
                harness.progress(f"sticks-em: {likelihood}, b={b}, SNR {snr}")
                setting = {"Likelihood": likelihood.capitalize(), "b": str(b), "SNR": str(snr)}
                counts.append(setting | count_row(fit(engine, case, likelihood), paper))
                biases.append(setting | bias_row(engine, case, likelihood))
    yield counts, (
        "The paper's Table 1: the percentage of voxels with 0 to 3 sticks that get the right number, as "
        "ours / the paper's ± the standard error of the difference. Bold is more than two errors short. "
        f"A row is one scan with {VOXELS} voxels of each kind (the paper has {PAPER_VOXELS}), "
        "fitted with `--sigma` given and λ and the ball's diffusivity left to the engine. "
        f"As in the paper there are {DIRECTIONS} directions, equal fractions, Rician noise, and "
        f"diffusivities of {BALL} (ball) and {STICK} mm²/s (sticks). "
        "It does not give the rest: here there is one noisy b=0 volume, the directions lie on a golden "
        "spiral, and every voxel is turned at random."
    )
    yield biases, (
        "The error in diffusivity on the same scans, in percent of the truth, with the true number of sticks "
        "given (`--stick-count`) as in the paper's Figure 2. For the sticks it is the mean ± its standard "
        "error, with the root mean square in brackets. The paper gives a plot without a table, "
        "and finds the Rician fit the more accurate throughout."
    )
