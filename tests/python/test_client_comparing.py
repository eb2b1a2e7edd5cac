"""Ranking fits, and starting one from streamlines, through the client and a real host."""

import numpy as np
import pytest
from blockhead_client import BadInputError, Box, NotFoundError
from blockhead_client.job import Job
from blockhead_client.v1 import engine_service_pb2 as service
from blockhead_client.v1 import fitting_pb2
from scenes import AFFINE, SHAPE, SIGMA, bar_signal, noisy, upload

AROUND = Box([0, 0, 0], [24, 16, 16])
ALONG_THE_BAR = [np.linspace([-8, y, z], [8, y, z], 17) for y in (-1, 1, 3) for z in (-3, -1, 1, 3)]


@pytest.fixture(scope="module")
def scan(client):
    with upload(client, noisy(bar_signal())) as uploaded:
        yield uploaded


@pytest.fixture(scope="module")
def blocks(scan):
    """Started from more than gRPC's 4 MiB of streamlines, with the useful ones last."""
    elsewhere = [np.linspace([90, 0, 0], [190, 0, 0], 1000)] * 400
    return scan.fit(box=AROUND, sigma=SIGMA, tracts=[*elsewhere, *ALONG_THE_BAR])


@pytest.fixture(scope="module")
def tensor(scan):
    return scan.fit(box=AROUND, sigma=SIGMA, model="tensor")


def test_streamlines_give_the_first_blocks(blocks):
    assert blocks.report()["initialBlocks"] == blocks.block_count == 1


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"tracts": ALONG_THE_BAR, "model": "tensor"}, "cannot start from"),
        ({"tracts": [ALONG_THE_BAR[0], [[0, 0, np.nan]]]}, "Streamline 1 .* not finite"),
        ({"tracts": ALONG_THE_BAR[0]}, r"\[point, xyz\]"),
        ({"tracts": "lines.tck"}, "not an array of numbers"),
        ({"tracts": [np.zeros((100_000, 3))]}, "the limit is"),
    ],
)
def test_bad_streamlines_are_refused(scan, arguments, cause):
    with pytest.raises(BadInputError, match=cause):
        scan.fit(box=AROUND, **arguments)


def test_a_batch_of_streamlines_must_hold_its_points(client, scan):
    settings = service.FitRequest(settings=fitting_pb2.FitSettings(scan_id=scan.id))
    short = service.FitRequest(tracts=fitting_pb2.TractBatch(point_counts=[2], points=bytes(12)))
    with pytest.raises(BadInputError, match="counts 2 points"):
        Job(client._transport, [settings, short])


def test_fits_are_ranked_whether_fresh_or_loaded(client, blocks, tensor):
    with client.load_fit(blocks.files()) as loaded:
        comparison = client.compare([tensor, loaded])
    best, worst = comparison.ranking
    assert (best.name, best.fit, worst.name, worst.rank) == ("blocks", loaded, "tensor", 2)
    assert (best.delta_aicc, worst.delta_aicc) == (0, tensor.aicc - blocks.aicc)
    assert (worst.k, comparison.n, comparison.sigma, comparison.html) == (tensor.k, tensor.n, SIGMA, None)
    assert worst.bic == pytest.approx(2 * tensor.neg_log_likelihood + tensor.k * np.log(tensor.n))

    labels, region = comparison.best_model.data, tensor.map("nll").data != 0
    assert labels.shape == SHAPE and np.allclose(comparison.best_model.affine, AFFINE)
    assert np.array_equal(labels > 0, region) and best.best_share == np.mean(labels[region] == 1) > 0.5
    assert [row.name for row in client.compare([tensor, tensor]).ranking] == ["tensor", "tensor 2"]


def test_the_report_names_the_fits_as_text_and_shows_only_their_own_scan(client, scan, blocks, tensor):
    html = client.compare({"<b>one</b>": blocks, "voxelwise": tensor}, html=True, scan=scan).html
    assert "voxelwise" in html and "&lt;b&gt;one" in html and "<b>one" not in html
    assert "not the scan" not in html
    with upload(client, noisy(bar_signal() / 2)) as other:
        comparison = client.compare([blocks, tensor], html=True, scan=other)
    assert "not the scan" in comparison.html and "leaves out the given scan" in comparison.warnings[0]


def test_fits_that_cannot_be_compared_are_refused(client, scan, tensor):
    with scan.fit(box=AROUND, sigma=2 * SIGMA, model="tensor") as noisier:
        with pytest.raises(BadInputError, match="ours and theirs cannot be compared: their noise levels"):
            client.compare({"ours": tensor, "theirs": noisier})
    with pytest.raises(NotFoundError):
        client.compare([tensor, noisier])
    for fits, cause in [([], "no fit"), ({"": tensor}, "needs a name"), ([tensor] * 101, "100 fits")]:
        with pytest.raises(BadInputError, match=cause):
            client.compare(fits)
