"""Small synthetic scans for the client's tests, made without the engine where they serve as truth."""

import numpy as np
from blockhead_client import Block

SIGMA = 10.0
SHAPE = (14, 12, 10)
AFFINE = np.array([[-2.0, 0, 0, 13], [0, 2, 0, -11], [0, 0, 2, -9], [0, 0, 0, 1]])
BVALS = np.array([0.0] * 2 + [1000.0] * 20)
_DIRECTIONS = np.random.default_rng(0).normal(size=(20, 3))
GRADIENTS = np.vstack([np.zeros((2, 3)), _DIRECTIONS / np.linalg.norm(_DIRECTIONS, axis=1, keepdims=True)])

# Its faces lie between voxels, so it fills INSIDE exactly.
BAR = Block(np.array([0.0, 1, 0]), np.eye(3), np.array([16.0, 6, 8]), s0=200, md=7e-4, fa=0.7)
INSIDE = np.s_[3:11, 5:8, 3:7]


def bar_signal():
    spread = BAR.md * BAR.fa / np.sqrt(3 - 2 * BAR.fa**2)
    signal = np.zeros((*SHAPE, len(BVALS)))
    signal[INSIDE] = BAR.s0 * np.exp(-BVALS * (BAR.md - spread + 3 * spread * GRADIENTS[:, 0] ** 2))
    return signal


def noisy(signal):
    real, imaginary = np.random.default_rng(1).normal(0, SIGMA, (2, *signal.shape))
    return np.hypot(signal + real, imaginary)


def upload(client, data, **scaling):
    return client.upload_scan(data, AFFINE, BVALS, GRADIENTS, **scaling)


def upload_thicket(client):
    """Hundreds of blocks at all angles: a fit that is still far from done when a test interrupts it."""
    random = np.random.default_rng(2)
    blocks = [
        Block(
            center=AFFINE[:3] @ [*random.uniform(2, 38, 3), 1],
            axes=np.linalg.qr(random.normal(size=(3, 3)))[0],
            size=random.uniform(4, 16, 3),
            s0=200,
            md=7e-4,
            fa=0.7,
        )
        for _ in range(300)
    ]
    return upload(client, noisy(client.render(blocks, (40, 40, 40), AFFINE, BVALS, GRADIENTS).data))
