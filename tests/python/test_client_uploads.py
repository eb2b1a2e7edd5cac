"""Arrays of every type and layout reach the engine as the same scan."""

from itertools import permutations

import numpy as np
import pytest
from blockhead_client import BadInputError, Box, NotFoundError
from scenes import AFFINE, BVALS, GRADIENTS, SHAPE, SIGMA, upload

SAMPLES = np.random.default_rng(3).integers(1, 120, (*SHAPE, len(BVALS)))


def seen_by_engine(client, data, **scaling):
    """Each voxel's likelihood depends on all its samples and their order."""
    with upload(client, data, **scaling) as scan:
        with scan.fit(model="tensor", sigma=SIGMA, box=Box([0, 0, 0], [999, 999, 999])) as fit:
            return fit.map("nll").data


@pytest.fixture(scope="module")
def expected(client):
    return seen_by_engine(client, np.asfortranarray(SAMPLES, np.float32))


@pytest.mark.parametrize("dtype", "u1 i1 u2 i2 u4 i4 u8 i8 f2 f8 >i2 >f4".split())
def test_any_sample_type(client, expected, dtype):
    np.testing.assert_array_equal(seen_by_engine(client, SAMPLES.astype(dtype)), expected)


def test_any_order_in_memory_with_chunks_that_end_anywhere(client, expected, monkeypatch):
    monkeypatch.setattr("blockhead_client.images.CHUNK_BYTES", 8 * 4099)
    for order in permutations(range(4)):
        stored = np.ascontiguousarray(SAMPLES.transpose(order))
        np.testing.assert_array_equal(seen_by_engine(client, stored.transpose(np.argsort(order))), expected)


def test_reversed_strided_and_single_slice_views(client, expected):
    # Voxels converge in groups, so other neighbours change the last digits.
    for view in (np.s_[::-1, ::2], np.s_[:, :, 4:5]):
        np.testing.assert_allclose(seen_by_engine(client, SAMPLES[view]), expected[view], rtol=1e-4)


def test_slope_and_intercept(client, expected):
    stored = (2 * SAMPLES - 200).astype(np.int16)
    np.testing.assert_array_equal(seen_by_engine(client, stored, slope=0.5, intercept=100), expected)


def test_a_doubtful_table_brings_a_warning(client):
    gradients = GRADIENTS.copy()
    gradients[5] = 0
    with client.upload_scan(SAMPLES, AFFINE, BVALS, gradients) as scan:
        assert "Volume 5" in scan.warnings[0]
    with pytest.raises(NotFoundError, match="no such scan"):
        scan.fit()


@pytest.mark.parametrize(
    "change, message",
    [
        ({"data": SAMPLES[..., 0]}, r"axes \[i, j, k, volume\]"),
        ({"data": SAMPLES[..., 1:]}, "21 volumes but its gradient table has 22"),
        ({"data": SAMPLES * 1j}, "real numbers"),
        ({"data": SAMPLES[:0]}, "three positive numbers"),
        ({"affine": np.diag([1, 1, 0, 1])}, "singular"),
        ({"affine": AFFINE.T}, "last row"),
        ({"gradients": GRADIENTS.T}, r"shape \(22, 3\), not \(3, 22\)"),
        ({"bvals": BVALS * np.nan}, "finite"),
        ({"slope": np.nan}, "slope"),
    ],
)
def test_a_bad_scan_is_explained(client, change, message):
    scan = {"data": SAMPLES, "affine": AFFINE, "bvals": BVALS, "gradients": GRADIENTS}
    with pytest.raises(BadInputError, match=message):
        client.upload_scan(**{**scan, **change})
