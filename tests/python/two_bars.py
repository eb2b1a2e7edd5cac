"""Two bars in air on an oblique grid, made without the engine, and ways to store and compare their scan."""

import itertools
import json

import nibabel as nib
import numpy as np
from cli_support import run
from scipy.spatial.transform import Rotation

SIGMA = 8.0
SHAPE = (16, 14, 10)
TURN = Rotation.from_rotvec([0.3, -0.2, 0.4]).as_matrix()
SPACING = np.array([2, 2.2, 2.5])
AFFINE = nib.affines.from_matvec(TURN * SPACING, [20, -31, 7])
# The voxels that each bar fills and the voxel axis of its fibre, the larger first.
BARS = [(np.s_[2:13, 2:5, 2:6], 0), (np.s_[6:9, 7:13, 4:8], 1)]
BVALS = np.array([0.0] * 2 + [1000.0] * 15 + [3000.0] * 15)
GRADIENTS = Rotation.random(32, random_state=1).apply([1, 0, 0]) * (BVALS > 0)[:, None]
FA, MD = 0.7, 7e-4

# As NiBabel writes them: for each axis, where it goes and whether it is reversed.
STORAGE_ORDERS = [
    np.column_stack([places, signs])
    for places in itertools.permutations(range(3))
    for signs in itertools.product((1, -1), repeat=3)
]


def inside():
    filled = np.zeros(SHAPE, bool)
    for voxels, _ in BARS:
        filled[voxels] = True
    return filled


def signal(bvals=BVALS, gradients=GRADIENTS, sigma=SIGMA):
    clean, spread = np.zeros((*SHAPE, len(bvals))), MD * FA / np.sqrt(3 - 2 * FA**2)
    for voxels, axis in BARS:
        clean[voxels] = 300 * np.exp(-bvals * (MD - spread + 3 * spread * (gradients @ TURN[:, axis]) ** 2))
    real, imaginary = np.random.default_rng(1).normal(0, sigma, (2, *clean.shape))
    return np.hypot(clean + real, imaginary).astype(np.float32)


def corners(bar):
    ends = [(part.start - 0.5, part.stop - 0.5) for part in bar[0]]
    return nib.affines.apply_affine(AFFINE, list(itertools.product(*ends)))


def save_nifti(folder, image, bvals=BVALS, gradients=GRADIENTS):
    """Returns the arguments that name the scan and its table."""
    nib.save(image, folder / "dwi.nii")
    np.savetxt(folder / "dwi.b", np.column_stack([gradients, bvals]))
    return [folder / "dwi.nii", "--grad", folder / "dwi.b"]


def save_nrrd(path, image, frame):
    """In LPS, with the volumes first and the gradients in a measurement frame."""
    to_lps = np.diag([-1, -1, 1])

    def vectors(columns):
        return " ".join("({:.17g},{:.17g},{:.17g})".format(*column) for column in columns.T)

    stored = (GRADIENTS @ to_lps @ frame) * np.sqrt(BVALS / BVALS.max())[:, None]
    header = [
        "NRRD0005",
        "type: float",
        "dimension: 4",
        "space: left-posterior-superior",
        "sizes: {3} {0} {1} {2}".format(*image.shape),
        f"space directions: none {vectors(to_lps @ image.affine[:3, :3])}",
        "kinds: list domain domain domain",
        "endian: little",
        "encoding: raw",
        f"space origin: {vectors(to_lps @ image.affine[:3, 3:])}",
        f"measurement frame: {vectors(frame)}",
        "modality:=DWMRI",
        f"DWMRI_b-value:={BVALS.max()}",
        *(f"DWMRI_gradient_{n:04d}:={x:.17g} {y:.17g} {z:.17g}" for n, (x, y, z) in enumerate(stored)),
    ]
    samples = np.moveaxis(np.asarray(image.dataobj, "<f4"), 3, 0).tobytes("F")
    path.write_bytes("\n".join([*header, "", ""]).encode() + samples)
    return path


def fit(blockhead, folder, *arguments, **options):
    run(blockhead, "fit", *arguments, "--threads", 1, "-o", folder / "fit", **options)
    return folder / "fit"


def saved_blocks(folder):
    return json.loads((folder / "model.json").read_text())["blocks"]


def assert_true_blocks(blocks, scale=1):
    """The blocks are dictionaries, as in model.json."""
    assert len(blocks) == len(BARS)
    for block, bar in zip(blocks, BARS):
        np.testing.assert_allclose(block["center"], corners(bar).mean(axis=0), atol=0.2)
        volume = np.prod([part.stop - part.start for part in bar[0]] * SPACING)
        np.testing.assert_allclose(np.prod(block["size"]), volume, rtol=0.05)
        assert abs(np.dot(block["axes"][0], TURN[:, bar[1]])) > np.cos(np.radians(1))
        tissue = [block["s0"] / scale, block["fa"], block["md"]]
        np.testing.assert_allclose(tissue, [300, FA, MD], rtol=0.04)


def assert_same_blocks(blocks, others, scale=1):
    assert len(blocks) == len(others)
    for block, other in zip(blocks, others):
        np.testing.assert_allclose(block["center"], other["center"], atol=0.02)
        np.testing.assert_allclose(sorted(block["size"]), sorted(other["size"]), atol=0.05)
        assert abs(np.dot(block["axes"][0], other["axes"][0])) > np.cos(np.radians(0.1))
        for name, factor in (("s0", scale), ("fa", 1), ("md", 1)):
            np.testing.assert_allclose(block[name], factor * other[name], rtol=0.005)
