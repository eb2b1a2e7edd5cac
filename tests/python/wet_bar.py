"""A bar along R in isotropic tissue, with ever more bright free water towards A, for any gradient table."""

import nibabel as nib
import numpy as np

SHAPE = (13, 12, 8)
AFFINE = np.diag([2.0, 2, 2, 1])
BAR, TISSUE, WET = np.s_[2:11, 2:6, 2:6], np.s_[:, 0], np.s_[:, 7:]
S0, AXIAL, RADIAL, TISSUE_MD = 900, 1.6e-3, 0.35e-3, 0.75e-3
FA, MD = (AXIAL - RADIAL) / np.sqrt(AXIAL**2 + 2 * RADIAL**2), (AXIAL + 2 * RADIAL) / 3


def shell(b, count=30, jitter=0):
    """Rows of x y z b, on a spiral that starts elsewhere for each b."""
    height, turn = (np.arange(count) + 0.5) / count, np.arange(count) * 2.39996 + b
    ring, offsets = np.sqrt(1 - height**2), np.random.default_rng(b).uniform(-jitter, jitter, count)
    return np.column_stack([ring * np.cos(turn), ring * np.sin(turn), height, np.round(b + offsets)])


def undirected(b, count=3):
    return np.tile([0.0, 0, 0, b], (count, 1))


def q_space_grid():
    q = np.indices((7, 7, 4)).reshape(3, -1).T - [3, 3, 0]
    q = q[(q**2).sum(1) <= 9]
    return np.column_stack([q / np.maximum(np.linalg.norm(q, axis=1), 1)[:, None], 300 * (q**2).sum(1)])


def signal(table):
    """A volume without a direction is unweighted, whatever its b."""
    b = table[:, 3] * table[:, :3].any(1)
    water = np.clip((np.arange(SHAPE[1]) - 6) / 6, 0, 1)[:, None, None]
    clean = np.empty((*SHAPE, len(b)))
    clean[:] = (1 - water) * 1000 * np.exp(-b * TISSUE_MD) + water * 3500 * np.exp(-b * 3e-3)
    clean[BAR] = S0 * np.exp(-b * (RADIAL + (AXIAL - RADIAL) * table[:, 0] ** 2))
    return clean


def write_scan(folder, table, sigma, clean=None):
    """Returns the arguments that fit all of it."""
    clean = signal(table) if clean is None else clean
    real, imaginary = np.random.default_rng(5).normal(0, sigma, (2, *clean.shape))
    nib.save(nib.Nifti1Image(np.hypot(clean + real, imaginary).astype("f4"), AFFINE), folder / "dwi.nii")
    np.savetxt(folder / "dwi.b", table)
    return ["fit", folder / "dwi.nii", "--roi", "-9,-9,-9,99,99,99", "--sigma", sigma, "--threads", 1]
