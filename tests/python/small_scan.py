"""A tiny scan of a bent tube and a straight one in tissue, and a kept fit of it."""

import nibabel as nib
import numpy as np
from releases import unpack

SHAPE = (12, 11, 4)
AFFINE = np.array([[2.0, 0, 0, -11], [0, 2, 0, -6], [0, 0, 2, -3], [0, 0, 0, 1]])
SIGMA = 3
_TURN, _HEIGHT = np.arange(12) * np.pi * (3 - 5**0.5), (np.arange(12) + 0.5) / 12
_RING = np.sqrt(1 - _HEIGHT**2)
# MRtrix's layout: a RAS direction, then b.
TABLE = np.vstack(
    [np.zeros(4), np.column_stack([_RING * np.cos(_TURN), _RING * np.sin(_TURN), _HEIGHT, [1000] * 12])]
)


def true_signal(table):
    """The mean over 4x4x4 points of each voxel."""
    points = (np.indices([4 * size for size in SHAPE]).T - 1.5) / 4
    x, y, z = (points @ AFFINE[:3, :3].T + AFFINE[:3, 3]).T
    radius = np.hypot(x, y - 2)
    bent = (np.hypot(radius - 9, z) < 2.8) & (y > 2)
    straight = (np.hypot(y + 3.5, z) < 2.5) & (abs(x) < 10)
    fibre = np.where(bent[..., None], np.stack([2 - y, x, 0 * z], -1) / radius[..., None], [1, 0, 0])
    tube = 200 * np.exp(-table[:, 3] * (3e-4 + 1.4e-3 * (fibre @ table[:, :3].T) ** 2))
    signal = np.where((bent | straight)[..., None], tube, 200 * np.exp(-table[:, 3] * 8e-4))
    return signal.reshape(SHAPE[0], 4, SHAPE[1], 4, SHAPE[2], 4, -1).mean((1, 3, 5))


def write_scan(folder, seed=0):
    """Returns the arguments that fit all of it from within the folder."""
    real, imaginary = np.random.RandomState(seed).normal(0, SIGMA, (2, *SHAPE, len(TABLE)))
    data = np.hypot(true_signal(TABLE) + real, imaginary).astype(np.float32)
    nib.save(nib.Nifti1Image(data, AFFINE), folder / "dwi.nii")
    np.savetxt(folder / "dwi.b", TABLE)
    return ["fit", "dwi.nii", "--grad", "dwi.b", "--roi", "-20,-20,-20,20,20,20", "--sigma", str(SIGMA)]


def unpack_kept_fit(folder):
    """Release d23be45's, of version 1, from write_scan's arguments and --background tissue."""
    return unpack("d23be45", folder, "whole")
