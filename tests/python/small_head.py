"""A small synthetic head with five tubes of white matter, and a lab's atlas of them in another pose."""

from functools import cache

import nibabel as nib
import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation
from small_scan import TABLE

SHAPE = (36, 44, 30)
AFFINE = np.array([[3.0, 0, 0, -48], [0, 3, 0, -70], [0, 0, 3, -38], [0, 0, 0, 1]])
SIGMA, RADIUS, MD = 4, 7, 7.5e-4
_TURN, _SHIFT = Rotation.from_euler("zx", [7, -5], degrees=True).as_matrix(), np.array([4, -5, 5])
_T = np.linspace(0, 1, 60)
_BOW = np.sin(np.pi * _T)


def _pair(name, x, y, z, left_fa, right_fa):
    return {f"{name}_L": (np.c_[-x, y, z], left_fa), f"{name}_R": (np.c_[x, y, z], right_fa)}


# Each tube's middle line in the atlas, and its FA at the line's start and at its end.
TUBES = {
    **_pair("CST", 9 + 9 * _T**2, -6 - 10 * _T, -28 + 55 * _T, (0.5, 0.8), (0.5, 0.8)),
    **_pair("AF", 27 + 8 * _BOW, -36 + 68 * _T, -10 + 16 * _BOW + 10 * _T, (0.5, 0.5), (0.7, 0.7)),
    "bridge": (np.c_[-19 + 38 * _T, 42 - 16 * _BOW, 8 + 6 * _BOW], (0.75, 0.75)),
}
# The atlas also has this, where the head has only grey matter.
LOST = np.c_[-14 + 28 * _T, -42 + 0 * _T, 14 + 0 * _T]
NAMES = sorted([*TUBES, "lost"], key=str.lower)


def in_head(points):
    return points @ _TURN.T + _SHIFT


def middle(name, share=0.5):
    """A point on a tube's middle line, in the head's RAS."""
    return in_head(TUBES[name][0][round(share * (len(_T) - 1))])


def ball(name, share=0.5, radius=5):
    return ",".join(f"{number:.1f}" for number in [*middle(name, share), radius])


def centres(shape=SHAPE, affine=AFFINE):
    return nib.affines.apply_affine(affine, np.moveaxis(np.indices(shape), 0, -1))


def _anatomy(points):
    """At points of the atlas: whether there is brain, the tube's name, the FA and the fibre direction."""
    brain = np.linalg.norm(points / [48, 60, 40], axis=-1) < 1
    names, fa, fibre = np.full(brain.shape, "", "U6"), np.zeros(brain.shape), np.zeros(points.shape)
    for name, (line, ends) in TUBES.items():
        distance, nearest = cKDTree(line).query(points, distance_upper_bound=RADIUS)
        inside = (distance < RADIUS) & (nearest > 0) & (nearest < len(line) - 1)
        names[inside], fa[inside] = name, np.interp(_T[nearest[inside]], [0, 1], ends)
        fibre[inside] = _tangents(line)[nearest[inside]]
    return brain, names, fa, fibre


def _tangents(line):
    steps = np.gradient(line, axis=0)
    return steps / np.linalg.norm(steps, axis=1, keepdims=True)


@cache
def _head():
    return _anatomy((centres() - _SHIFT) @ _TURN)


def true_mask(name):
    return _head()[1] == name


def true_signal(table=TABLE):
    brain, _, fa, fibre = _head()
    excess = (3 * MD * fa / np.sqrt(3 - 2 * fa**2))[..., None]
    along = (fibre @ _TURN.T @ table[:, :3].T) ** 2
    return 200 * brain[..., None] * np.exp(-table[:, 3] * (MD + excess * (along - 1 / 3)))


def noisy_signal(seed=0):
    real, imaginary = np.random.RandomState(seed).normal(0, SIGMA, (2, *SHAPE, len(TABLE)))
    return np.hypot(true_signal() + real, imaginary).astype(np.float32)


def lines(line):
    """Lines that fill a tube. Every other one runs backwards, as those of a tractogram may."""
    across = np.cross(_tangents(line), [0.5, 0.6, 0.1] if np.ptp(line[:, 2]) > 40 else [0, 0, 1])
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    up = np.cross(_tangents(line), across)
    steps = np.arange(-6, 7, 1.5)
    filled = [line + a * across + b * up for a in steps for b in steps if np.hypot(a, b) < RADIUS - 0.5]
    return [one[:: (-1) ** number] for number, one in enumerate(filled)]


def head_lines(name):
    return [in_head(line) for line in lines(TUBES[name][0])]


def write_lines(path, streamlines):
    nib.streamlines.save(nib.streamlines.Tractogram(streamlines, affine_to_rasmm=np.eye(4)), str(path))
    return path


def write_image(path, data, affine=AFFINE):
    nib.save(nib.Nifti1Image(np.asarray(data, np.float32), affine), path)
    return path


def write_atlas(folder):
    folder.mkdir()
    for name, line in {**{name: line for name, (line, _) in TUBES.items()}, "lost": LOST}.items():
        write_lines(folder / f"{name}.tck", lines(line))
    affine = nib.affines.from_matvec(2.5 * np.eye(3), [-55, -65, -45])
    brain, _, fa, _ = _anatomy(centres((45, 53, 37), affine))
    write_image(folder / "fa.nii.gz", np.maximum(fa, 0.05 * brain), affine)
    return folder


def write_scan(folder, seed=0):
    """Returns the arguments that fit its bundles."""
    np.savetxt(folder / "dwi.b", TABLE)
    scan = write_image(folder / "dwi.nii", noisy_signal(seed))
    return ["fit", scan, "--grad", folder / "dwi.b", "--sigma", SIGMA, "--model", "bundles"]


def upload(client):
    return client.upload_scan(noisy_signal(), AFFINE, TABLE[:, 3], TABLE[:, :3])
