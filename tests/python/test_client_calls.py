"""What every transport must do alike: statuses, threads, and the ends of calls."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from blockhead_client import BadInputError, Box, CancelledError, HostError
from blockhead_client.v1 import imaging_pb2
from client_support import status_of, wait_until
from scenes import AFFINE, BAR, BVALS, GRADIENTS, SHAPE, SIGMA, upload, upload_thicket


@pytest.fixture(scope="module")
def thicket(client):
    with upload_thicket(client) as uploaded:
        yield uploaded


def header(shape=(2, 2, 2), **changes):
    grid = {"shape": shape, "voxel_to_ras": np.eye(4).ravel()}
    fields = {"volume_count": 1, "sample_type": imaging_pb2.SAMPLE_TYPE_INT16, "axis_order": [1, 2, 3, 4]}
    return {"image": {"header": {"grid": grid, **fields, **changes}}}


def chunk(offset, length, of="image"):
    return {of: {"chunk": {"offset": offset, "data": bytes(length)}}}


def file_header(size):
    return {"file": {"header": {"name": "report.json", "size": size}}}


@pytest.mark.parametrize(
    "status, method, requests",
    [
        ("OK", "UploadMask", [header(), chunk(0, 10), chunk(10, 6)]),
        ("DATA_LOSS", "UploadMask", [header(), chunk(0, 10)]),
        ("OUT_OF_RANGE", "UploadMask", [header(), chunk(0, 18)]),
        ("FAILED_PRECONDITION", "UploadMask", []),
        ("FAILED_PRECONDITION", "UploadMask", [chunk(0, 16)]),
        ("FAILED_PRECONDITION", "UploadMask", [header(), header()]),
        ("FAILED_PRECONDITION", "UploadMask", [header(), chunk(10, 6), chunk(0, 10)]),
        ("RESOURCE_EXHAUSTED", "UploadMask", [header(shape=(2**32 - 1,) * 3)]),
        ("INVALID_ARGUMENT", "UploadMask", [header(), chunk(0, 3)]),
        ("INVALID_ARGUMENT", "UploadMask", [header(axis_order=[1, 1, 3, 4])]),
        ("INVALID_ARGUMENT", "UploadMask", [header(sample_type=0)]),
        ("FAILED_PRECONDITION", "UploadScan", [header()]),
        ("FAILED_PRECONDITION", "Fit", [{"initial_blocks": {}}]),
        ("NOT_FOUND", "Fit", [{"settings": {}}]),
        ("INVALID_ARGUMENT", "Render", [{"settings": {}}]),
        ("FAILED_PRECONDITION", "ReadScan", []),
        ("FAILED_PRECONDITION", "ReadScan", [file_header(0), {"names": {}}]),
        ("FAILED_PRECONDITION", "ReadScan", [{"names": {}}, {"names": {}}]),
        ("DATA_LOSS", "ReadScan", [{"names": {}}, file_header(5)]),
        ("FAILED_PRECONDITION", "UploadMask", [chunk(0, 1 << 20)] * 20),
        ("INVALID_ARGUMENT", "LoadFit", []),
        ("DATA_LOSS", "LoadFit", [file_header(5), chunk(0, 4, "file")]),
        ("FAILED_PRECONDITION", "LoadFit", [chunk(0, 4, "file")]),
        ("RESOURCE_EXHAUSTED", "LoadFit", [file_header(2**63)]),
    ],
)
def test_a_malformed_call_gets_a_precise_status(client, status, method, requests):
    assert status_of(client._transport, method, *requests) == status


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_number_that_is_not_finite_is_refused_wherever_it_stands(client, thicket, bad):
    def render(block=BAR, affine=AFFINE, bvals=BVALS, gradients=GRADIENTS):
        client.render([block], SHAPE, affine, bvals, gradients)

    def fit(scan=thicket, **settings):
        scan.fit(**{"model": "tensor", "sigma": SIGMA, **settings})

    spoiled = AFFINE.copy()
    spoiled[0, 3] = bad
    vector, axes = np.array([bad, 1, 1]), np.diag([1, 1, bad])
    changes = {"center": vector, "size": vector, "axes": axes, "bend": [bad, 0], "taper": [0, bad]}
    changes.update(dict.fromkeys(["s0", "md", "fa", "roundness", "softness"], bad))
    calls = [partial(render, replace(BAR, **{name: value})) for name, value in changes.items()]
    calls += [partial(render, affine=spoiled), partial(render, bvals=BVALS + bad)]
    calls += [partial(render, gradients=GRADIENTS + bad), partial(client.upload_mask, [[[1]]], spoiled)]
    calls += [partial(client.phantom, b_value=bad), partial(client.phantom, sigma=bad)]
    calls += [partial(fit, sigma=bad), partial(fit, time_limit=bad)]
    boxes = Box(vector, [9, 9, 9]), Box([0, 0, 0], vector), Box([0, 0, 0], [9, 9, 9], axes)
    calls += [partial(fit, box=box) for box in boxes]
    with upload(client, np.full((*SHAPE, len(BVALS)), bad)) as blank:
        for call in [*calls, partial(fit, blank), partial(fit, blank, sigma=None)]:
            with pytest.raises(BadInputError) as refusal:
                call()
                pytest.fail(f"Accepted: {call}")
            assert refusal.value.status in ("INVALID_ARGUMENT", None), call


def test_python_runs_and_can_stop_a_fit_while_another_thread_waits(client, thicket):
    with thicket.start_fit(sigma=SIGMA) as job, ThreadPoolExecutor() as pool:
        waiting = pool.submit(job.result)
        wait_until(waiting.running)
        time.sleep(0.3)
        assert client.models() and not waiting.done()
        job.stop()
        assert waiting.result(60).stopped_early


def test_an_abandoned_job_is_dropped(client, thicket):
    request = {"fit_id": thicket.start_fit(sigma=SIGMA)._id}
    wait_until(lambda: status_of(client._transport, "GetFit", request) == "NOT_FOUND")


@pytest.mark.slow
def test_closing_a_client_cancels_its_fit_and_no_other_client(open_client, blockhead, client):
    with ThreadPoolExecutor() as pool:
        with open_client(blockhead.parent) as other:
            waiting = pool.submit(upload_thicket(other).start_fit(sigma=SIGMA).result)
        assert isinstance(waiting.exception(60), CancelledError)
    with pytest.raises(CancelledError, match="closed"):
        other.models()
    assert client.models()


def test_a_folder_without_an_engine_is_explained(open_client, tmp_path):
    with pytest.raises(HostError, match="cannot be run|not an engine's folder"):
        open_client(tmp_path)
