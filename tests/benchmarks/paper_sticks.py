"""Tables 1 to 3 of Schultz, Westin and Kindlmann (MICCAI 2010), on voxels simulated here with NumPy."""

from __future__ import annotations

import itertools
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Mapping, Sequence

import nibabel as nib
import numpy as np
from numpy.typing import NDArray

import harness

Array = NDArray[np.float64]

VOXELS, DIRECTIONS, B, SNR, S0, SEED = 5000, 60, 3000, 30, 1000.0, 2010
LEAST_FRACTION, LEAST_DEGREES = 0.2, 30
RESTARTS = 100

# A run has found the optimum if its sum of squares is within this share of the least.
SAME_MISFIT = 1e-3

PAPER_FOUND = {"Random start": (99.9, 90.3, 82.6), "Kick-started": (100, 98.6, 93.1)}
PAPER_ANGLES = {
    "Kick-started": ("1.2 (1.0)", "2.3 (1.9)", "5.9 (3.9)", "3.9 (3.0)", "6.8 (4.9)", "8.8 (6.3)"),
    "Prediction alone": ("1.3 (1.1)", "3.0 (2.3)", "7.5 (5.0)", "5.8 (4.4)", "9.5 (7.3)", "12.0 (9.6)"),
}
PAPER_COUNTS = {
    "odf": ("100, 0, 0, 0", "0, 94, 5, 1", "0, 5, 83, 12", "0, 0, 16, 84"),
    "bic": ("98, 2, 0, 0", "0, 29, 43, 28", "0, 5, 74, 21", "0, 5, 23, 73"),
    "f-test": ("98, 2, 0, 0", "0, 82, 6, 12", "0, 15, 53, 32", "2, 31, 13, 54"),
}
TRUTHS = ("No fibre", "1 fibre", "2 fibres", "3 fibres")


@dataclass(frozen=True)
class Tissue:
    """The mean and deviation of each eigenvalue in µm²/ms, which the paper does not give."""

    axial: tuple[float, float] = (1.7, 0.2)
    radial: tuple[float, float] = (0.3, 0.05)


OTHER_TISSUES = (Tissue(radial=(0.2, 0.05)), Tissue(radial=(0.3, 0.1)), Tissue((1.5, 0.2), (0.4, 0.05)))


@dataclass(frozen=True)
class Voxels:
    """Noisy samples, b=0 first, and the true axes by falling fraction."""

    samples: Array
    axes: Array


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def gradients() -> Array:
    """Axes that repel each other."""
    axes = unit(np.random.default_rng(0).normal(size=(DIRECTIONS, 3)))
    for _ in range(300):
        gaps = axes[:, None] - np.concatenate([axes, -axes])
        axes = unit(axes + 0.003 * (gaps / ((gaps**2).sum(-1, keepdims=True) + 1e-3) ** 1.5).sum(1))
    return axes


def simulate(fibres: int, count: int, tissue: Tissue, random: np.random.Generator) -> Voxels:
    draws = 20 * count
    axes = unit(random.normal(size=(draws, max(fibres, 1), 3)))
    fractions = -np.sort(-random.dirichlet(np.ones(max(fibres, 1)), draws))
    closest = np.abs(np.triu(axes @ axes.transpose(0, 2, 1), 1)).max((1, 2))
    allowed = (fractions[:, -1] >= LEAST_FRACTION) & (closest <= np.cos(np.radians(LEAST_DEGREES)))
    axes, fractions = axes[allowed][:count], fractions[allowed][:count]
    axial, radial = (
        np.abs(random.normal(*spread, (*fractions.shape, 1))) for spread in (tissue.axial, tissue.radial)
    )
    if fibres == 0:
        axial = radial = (axial + 2 * radial) / 3
    decay = np.exp(-B / 1000 * (radial + (axial - radial) * (axes @ gradients().T) ** 2))
    signal = S0 * np.column_stack([np.ones(count), (fractions[..., None] * decay).sum(1)])
    real, imaginary = random.normal(0, S0 / SNR, (2, *signal.shape))
    return Voxels(np.hypot(signal + real, imaginary), axes[:, :fibres])


class Bench:
    """Fits lists of voxels through the command line, as scans of unrelated voxels."""

    def __init__(self, engine: Path, scratch: Path) -> None:
        self.engine, self.scratch, self.runs = engine, scratch, itertools.count()
        table = np.vstack([np.zeros(4), np.column_stack([gradients(), np.full(DIRECTIONS, B)])])
        np.savetxt(scratch / "dwi.b", table)

    def fit(self, samples: Array, *options: str) -> Path:
        scan = samples.reshape(-1, 10, 10, samples.shape[-1]).astype(np.float32)
        dwi, grad, mask = (self.scratch / name for name in ("dwi.nii", "dwi.b", "mask.nii"))
        nib.save(nib.Nifti1Image(scan, np.eye(4)), dwi)
        nib.save(nib.Nifti1Image(np.ones(scan.shape[:3], np.uint8), np.eye(4)), mask)
        folder = self.scratch / f"fit{next(self.runs)}"
        case = harness.Case("simulated", dwi, grad, mask, S0 / SNR)
        harness.run(case.fit(self.engine, folder, "--model", "sticks", *options))
        return folder

    def counts(self, sets: list[Voxels], *options: str) -> Array:
        """The percentage of each set that is given 0 to 3 sticks."""
        peaks = read(self.fit(np.vstack([voxels.samples for voxels in sets]), *options), "peaks")
        found = np.isfinite(peaks[:, ::3]).sum(1).reshape(len(sets), -1)
        return np.asarray(100 * (found[..., None] == np.arange(4)).mean(1))


def read(folder: Path, name: str) -> Array:
    values = np.asarray(nib.load(folder / f"{name}.nii.gz").get_fdata())
    return values.reshape(-1, values.shape[3])


def angles(folder: Path, axes: Array) -> list[str]:
    """Mean (median) error by the sticks' falling fraction, paired with fibres for the least sum."""
    fibres = axes.shape[1]
    sticks = unit(read(folder, "peaks").reshape(-1, 3, 3)[:, :fibres])
    cosines = [np.abs((sticks * axes[:, order]).sum(-1)) for order in itertools.permutations(range(fibres))]
    errors = np.degrees(np.arccos(np.minimum(cosines, 1)))
    best = errors[errors.sum(-1).argmin(0), np.arange(len(axes))]
    return [f"{column.mean():.1f} ({np.median(column):.1f})" for column in best.T]


def beside(
    heading: str, columns: Sequence[str], paper: Mapping[str, Sequence[object]], ours: dict[str, list[str]]
) -> list[dict[str, str]]:
    """Each of our rows, after the paper's row of the same name if it has one."""
    return [
        {heading: f"{name}, {source}", **dict(zip(columns, map(str, rows[name])))}
        for name in ours
        for source, rows in (("paper", paper), ("Blockhead", ours))
        if name in rows
    ]


def known_counts(bench: Bench, sets: list[Voxels]) -> Iterator[harness.Table]:
    found: dict[str, list[str]] = {name: [] for name in (*PAPER_FOUND, "Default")}
    errors: dict[str, list[str]] = {name: [] for name in (*PAPER_ANGLES, "Default")}
    for fibres, voxels in list(enumerate(sets))[1:]:
        harness.progress(f"Fitting {TRUTHS[fibres]}")
        options: dict[str, list[str]] = {
            "Default": [],
            "Kick-started": ["--start", "odf"],
            "Prediction alone": ["--refinement", "none"],
            "Random start": ["--start", "random"],
            "Restarts": ["--start", "random", "--restarts", str(RESTARTS - 1), "--seed", "2"],
        }
        fits = {name: bench.fit(voxels.samples, "--fibres", str(fibres), *o) for name, o in options.items()}
        misfits = {name: ((read(f, "predicted") - voxels.samples) ** 2).sum(1) for name, f in fits.items()}
        least = np.min(list(misfits.values()), axis=0)
        for name in found:
            found[name].append(f"{100 * np.mean(misfits[name] <= least * (1 + SAME_MISFIT)):.1f}")
        for name in errors:
            errors[name] += angles(fits[name], voxels.axes)

    yield beside("Table 1: optimum found, %", TRUTHS[1:], PAPER_FOUND, found), (
        f"{VOXELS} voxels for each number of fibres: {DIRECTIONS} directions at b={B}, one b=0 volume, "
        f"Rician noise at SNR {SNR}. Fibres are cylinders with uniform axes and fractions, at least "
        f"{LEAST_DEGREES}° apart and none below {LEAST_FRACTION}. The paper gives no eigenvalues: a fibre "
        f"draws {describe(Tissue())} µm²/ms along and across it. The number of sticks is given (`--fibres`). "
        f"A run counts if its sum of squares is within {SAME_MISFIT:.1%} of the least of all runs, "
        f"{RESTARTS} more random starts among them. Kick-started is the paper's single run "
        "(`--start odf`); the default adds a second start."
    )
    columns = [f"{TRUTHS[fibres]}: {rank + 1}" for fibres in (1, 2, 3) for rank in range(fibres)]
    yield beside("Table 2: error, degrees", columns, PAPER_ANGLES, errors), (
        "Mean (median) on the same voxels, for the sticks by falling fraction, "
        "each paired with a true fibre. "
        "The prediction is `--refinement none`. The paper's row for ODF peak finding is not repeated."
    )


def describe(tissue: Tissue) -> str:
    return " and ".join(f"{mean} ± {deviation}" for mean, deviation in (tissue.axial, tissue.radial))


def selectors(bench: Bench, sets: list[Voxels]) -> harness.Table:
    ours = {
        name: [", ".join(f"{share:.0f}" for share in row) for row in bench.counts(sets, "--selector", name)]
        for name in PAPER_COUNTS
    }
    return beside("Table 3: 0, 1, 2, 3 sticks, %", TRUTHS, PAPER_COUNTS, ours), (
        "How often each `--selector` chooses each number of sticks; `odf` is the default. "
        "A voxel without fibres is isotropic, with a fibre's mean diffusivity. "
        "The thresholds were set on other seeds."
    )


def other_tissues(bench: Bench, random: np.random.Generator) -> harness.Table:
    rows = []
    for tissue in OTHER_TISSUES:
        shares = bench.counts([simulate(fibres, VOXELS // 5, tissue, random) for fibres in range(4)])
        right = {truth: f"{share:.0f}" for truth, share in zip(TRUTHS, shares.diagonal())}
        rows.append({"Right number, %, with other eigenvalues": describe(tissue), **right})
    return rows, f"The default selector, on {VOXELS // 5} voxels a cell."


def figures(engine: Path) -> Iterator[harness.Table]:
    random = np.random.default_rng(SEED)
    sets = [simulate(fibres, VOXELS, Tissue(), random) for fibres in range(4)]
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(engine, Path(scratch))
        yield from known_counts(bench, sets)
        yield selectors(bench, sets)
        yield other_tissues(bench, random)
