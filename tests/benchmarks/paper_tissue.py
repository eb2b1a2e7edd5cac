"""The three-tissue thesis's experiments (§2.5 and §5.4), simulated in NumPy and fitted by the engine."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator

import nibabel
import numpy as np

import harness

# White matter, grey matter and CSF, in that order throughout. The values are those of §2.5.1.
TISSUES = ("wm", "gm", "csf")
SIGNALS = np.array([700.0, 1200.0, 2500.0])
RADIAL, EXCESS, GREY, CSF = 0.54e-3, 0.86e-3, 1.1e-3, 2.9e-3

# The two tissues, and what the thesis says of its figures at low and high noise. It prints no errors.
PAIRS = {
    "WM and GM": (0, 1, "WM slightly too large", "markedly more so"),
    "WM and CSF": (0, 2, "accurate", "up to 0.2 of spurious GM"),
    "CSF and GM": (2, 1, "CSF close, GM too small", "CSF close, GM too small"),
}


@dataclass(frozen=True)
class Phantom:
    """True fractions and fibre directions, and the scan made of them."""

    fractions: Any
    axes: Any
    sigma: float
    folder: Path

    def fit(self, engine: Path, *options: str) -> Fit:
        out = Path(tempfile.mkdtemp(dir=self.folder))
        files = (self.folder / name for name in ("dwi.nii", "dwi.b", "mask.nii"))
        case = harness.Case("", next(files), next(files), next(files), self.sigma)
        harness.run(case.fit(engine, out, "--model", "tissue", *options))
        return Fit(self, out)


@dataclass(frozen=True)
class Fit:
    truth: Phantom
    folder: Path

    def map(self, name: str) -> Any:
        return nibabel.load(self.folder / f"{name}.nii.gz").get_fdata()

    def fractions(self, suffix: str = "") -> Any:
        return np.stack([self.map(f"{tissue}_fraction{suffix}") for tissue in TISSUES], axis=-1)

    def errors(self) -> Any:
        return np.abs(self.fractions() - self.truth.fractions)

    def coverage(self) -> float:
        """Of the fractions that are truly neither 0 nor 1, the share within two deviations."""
        mixed = (self.truth.fractions > 0.01) & (self.truth.fractions < 0.99)
        return float((self.errors() < 2 * self.fractions("_sd"))[mixed].mean())

    def cone_coverage(self) -> str:
        white = self.truth.fractions[..., 0] >= 0.25
        peaks = self.map("peaks")
        cosines = np.abs((peaks * self.truth.axes).sum(-1)) / np.linalg.norm(peaks, axis=-1)
        inside = cosines >= np.cos(np.radians(self.map("cone")))
        return f"{inside[white].mean():.0%}" if white.any() else "no fibres"

    def r_hat(self) -> str:
        return "{:.2f}, {:.2f}".format(*np.percentile(self.map("r_hat"), [50, 95]))


def simulate(folder: Path, fractions: Any, sigma: float, seed: int) -> Phantom:
    """7 unweighted volumes and 64 at b=1000, with a random fibre direction in each voxel."""
    random = np.random.default_rng(seed)
    axes = random.normal(size=fractions.shape)
    axes /= np.linalg.norm(axes, axis=-1, keepdims=True)
    height, turn = (np.arange(64) + 0.5) / 64, np.arange(64) * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    spiral = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height])
    gradients, b = np.vstack([np.zeros((7, 3)), spiral]), np.repeat([0.0, 1000.0], [7, 64])
    white, grey, csf = np.moveaxis(fractions * SIGNALS, -1, 0)[..., None]
    signal = white * np.exp(-b * (RADIAL + EXCESS * (axes @ gradients.T) ** 2))
    signal += grey * np.exp(-b * GREY) + csf * np.exp(-b * CSF)
    real, imaginary = random.normal(scale=sigma, size=(2, *signal.shape))
    folder.mkdir()
    for name, image in ("dwi", np.hypot(signal + real, imaginary)), ("mask", np.ones(signal.shape[:3])):
        volume = nibabel.Nifti1Image(image.astype(np.float32), np.diag([2.0, 2.0, 2.0, 1.0]))
        nibabel.save(volume, folder / f"{name}.nii")
    np.savetxt(folder / "dwi.b", np.column_stack([gradients, b]))
    return Phantom(fractions, axes, sigma, folder)


def two_tissues(first: int, second: int) -> Any:
    fractions = np.zeros((21, 5, 4, 3))
    fractions[..., first] = np.linspace(0, 1, 21)[:, None, None]
    fractions[..., second] = 1 - fractions[..., first]
    return fractions


def folded_layers() -> Any:
    """Folded layers of the three tissues, drawn four times finer than the voxels, as in §2.5.1."""
    x, y, z = np.meshgrid(np.arange(64), np.arange(32), np.arange(16), indexing="ij")
    depth = np.abs((x + 5 * np.sin(y / 5) + z / 2) % 40 - 20)
    pure = np.eye(3)[np.digitize(depth, [7, 15])]
    return pure.reshape(16, 4, 8, 4, 4, 4, 3).mean(axis=(1, 3, 5))


def pair_table(engine: Path, scratch: Path) -> harness.Table:
    rows = []
    for level, sigma in enumerate((25, 125)):
        for seed, (name, pair) in enumerate(PAIRS.items()):
            fit = simulate(scratch / f"{sigma}-{seed}", two_tissues(*pair[:2]), sigma, seed).fit(engine)
            rows.append(
                {
                    "Phantom": name,
                    "ς": str(sigma),
                    "Thesis": pair[2:][level],
                    "Mean error": f"{fit.errors().mean():.3f}",
                    "WM, GM, CSF": ", ".join(f"{error:.3f}" for error in fit.errors().mean(axis=(0, 1, 2))),
                    "Within 2 SD": f"{fit.coverage():.0%}",
                    "In the 95% cone": fit.cone_coverage(),
                    "R-hat": fit.r_hat(),
                }
            )
    return rows, (
        "The two-tissue phantoms of §2.5.2: 21 mixtures, 20 voxels of each, with the default options. "
        "Each is a scan of its own, so the signal priors are estimated from two tissues. "
        "The error is the absolute error of a voxel's posterior mean fractions; Blockhead's goal is a mean "
        "under 0.07 at ς=25. The thesis plots its errors and prints none. Deviations are checked where the "
        "true fraction is neither 0 nor 1, and cones where white matter is at least a quarter. "
        "R-hat is the median and 95th percentile of each voxel's worst quantity. The thesis finds its "
        "fractions not quite converged, and a multivariate R-hat, which is never the smaller, of about 2."
    )


def tile_table(engine: Path, scratch: Path) -> harness.Table:
    settings: dict[str, tuple[str, list[str]]] = {
        "Single voxels": ("the baseline", []),
        "Tiles of 4, free priors": ("markedly worse", ["--tile", "4", "--signal-constraints", "off"]),
        "Tiles of 4, constrained": ("more coherent", ["--tile", "4"]),
    }
    phantoms = {
        "Layers, ς=50": simulate(scratch / "layers", folded_layers(), 50, 10),
        "WM and GM, ς=25": simulate(scratch / "ramp", two_tissues(0, 1), 25, 0),
    }
    rows = []
    for name, phantom in phantoms.items():
        for setting, (thesis, options) in settings.items():
            fit = phantom.fit(engine, *options)
            rows.append(
                {
                    "Phantom": name,
                    "Fit": setting,
                    "Thesis": thesis,
                    "Mean error": f"{fit.errors().mean():.3f}",
                    "Within 2 SD": f"{fit.coverage():.0%}",
                    "R-hat": fit.r_hat(),
                }
            )
    return rows, (
        "Sharing in tiles (§5.3 and §5.4), which the thesis judges by eye on one genu. "
        "The layers are 16x8x4 voxels of folded white matter, grey matter and CSF, so a tile holds "
        "pure and mixed voxels. A tile of the two-tissue phantom holds only four neighbouring mixtures."
    )


def figures(engine: Path) -> Iterator[harness.Table]:
    with tempfile.TemporaryDirectory() as scratch:
        yield pair_table(engine, Path(scratch))
        yield tile_table(engine, Path(scratch))
