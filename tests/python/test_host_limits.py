"""What a host refuses, what it drops, and what it gives back."""

import gzip
import json
import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import nibabel
import numpy as np
import pytest
import small_head
from blockhead_client import BadInputError, BlockheadError, CancelledError, Client, NotFoundError, Scan
from blockhead_client.images import encode_image
from blockhead_client.v1 import engine_service_pb2 as service
from client_support import wait_until
from host_support import serving
from scenes import AFFINE, BAR, BVALS, GRADIENTS, SHAPE, SIGMA, bar_signal, noisy, upload, upload_thicket


@contextmanager
def limited(blockhead, options):
    with serving(blockhead, *options.split()) as (_, host), Client.connect(**host) as client:
        yield host, client


@contextmanager
def exhausted(cause):
    with pytest.raises(BadInputError, match=cause) as refusal:
        yield
    assert refusal.value.status == "RESOURCE_EXHAUSTED"


def mask_of(client, mebibytes):
    return client.upload_mask(np.ones((512, 512, mebibytes), np.uint8), AFFINE)


def has_room(client, mebibytes):
    with suppress(BadInputError), mask_of(client, mebibytes):
        return True


@contextmanager
def stalled_upload(client, mebibytes):
    """Sends a mask's header and nothing more. It tries again if another call had the room just then."""
    over, calls = threading.Event(), []

    def requests():
        header = next(iter(encode_image(np.ones((512, 512, mebibytes, 1), np.uint8), AFFINE)))
        yield service.UploadMaskRequest(image=header)
        over.wait()

    def keep_open():
        if not calls or calls[-1]._call.done():
            calls.append(client._transport.call("UploadMask", requests()))
        return calls[-1]

    try:
        yield keep_open
    finally:
        over.set()


@pytest.mark.slow
def test_a_map_for_each_of_many_bundles_is_not_counted_as_a_whole_volume(blockhead):
    line = small_head.head_lines("bridge")[:1]
    with limited(blockhead, "--max-upload 14") as (_, client):
        fit = small_head.upload(client).fit("bundles", tracts={f"b{n}": line for n in range(60)})
        assert 4 * np.prod(small_head.SHAPE) * sum(fit.map_volumes.values()) > 14 << 20
        assert client.load_fit(fit.files()).maps == fit.maps


@pytest.mark.slow
def test_sizes_and_counts_are_bounded_and_release_makes_room(blockhead):
    with limited(blockhead, "--max-upload 8 --max-memory 12 --max-items 3") as (_, client):
        with exhausted("9 MiB.*--max-upload"):
            mask_of(client, 9)
        with upload(client, noisy(bar_signal())) as scan, exhausted("The streamlines.*--max-upload"):
            scan.fit(tracts=[np.zeros((1000, 3))] * 400)
        with mask_of(client, 8):
            with exhausted("--max-memory"):
                mask_of(client, 5)
            with exhausted("--max-memory"):
                client.render([BAR], (40, 40, 40), AFFINE, BVALS, GRADIENTS)
            with upload(client, noisy(bar_signal())) as scan, scan.fit(model="tensor", sigma=SIGMA) as fit:
                files = fit.files()
                for more in (lambda: mask_of(client, 1), scan.fit, lambda: client.load_fit(files)):
                    with exhausted("--max-items"):
                        more()
        mask_of(client, 8), mask_of(client, 4)


def test_compressed_files_count_as_what_they_unpack_to(blockhead, tmp_path):
    zeros = np.zeros((100, 100, 100, 3), np.uint8)
    nibabel.save(nibabel.Nifti1Image(zeros, AFFINE), tmp_path / "a.nii.gz")
    nibabel.save(nibabel.Nifti1Pair(zeros, AFFINE), tmp_path / "b.img.gz")
    header = "NRRD0005\ntype: uint8\ndimension: 4\nsizes: 100 100 100 3\nencoding: gzip\nspace: RAS\n"
    header += "space directions: (1,0,0) (0,1,0) (0,0,1) none\n\n"
    (tmp_path / "c.nrrd").write_bytes(header.encode() + gzip.compress(zeros.tobytes()))
    header = "mrtrix image\ndim: 100,100,100,3\nvox: 1,1,1,1\nlayout: +0,+1,+2,+3\ndatatype: UInt8\n"
    header += "file: . 200\nEND\n"
    (tmp_path / "d.mif.gz").write_bytes(gzip.compress(header.encode().ljust(200) + zeros.tobytes()))
    with limited(blockhead, "--max-upload 8") as (_, client):
        for name in ("a.nii.gz", "b.img.gz", "c.nrrd", "d.mif.gz"):
            with exhausted("12 MiB unpacked"):
                client.read_scan(tmp_path / name)
        files = upload(client, noisy(bar_signal())).fit(model="tensor", sigma=SIGMA).files()
        with exhausted("nll.nii.gz.*unpacked"):
            client.load_fit({**files, "nll.nii.gz": (tmp_path / "a.nii.gz").read_bytes()})


def test_a_header_takes_room_until_its_client_vanishes(blockhead):
    with limited(blockhead, "--max-memory 8") as (host, client):
        with Client.connect(**host) as other, stalled_upload(other, 8) as keep_open:
            wait_until(lambda: keep_open() and not has_room(client, 1))
            other.close()
            wait_until(lambda: has_room(client, 8))


@pytest.mark.slow
def test_idle_items_and_silent_uploads_expire(blockhead):
    with limited(blockhead, "--max-memory 8 --idle-seconds 2") as (_, client):
        with stalled_upload(client, 8) as keep_open, pytest.raises(BlockheadError) as dropped:
            list(keep_open())
        assert dropped.value.status == "DEADLINE_EXCEEDED"
        scan = upload(client, bar_signal())
        wait_until(lambda: has_room(client, 8))
        with pytest.raises(NotFoundError, match="expired"):
            scan.fit()


@pytest.mark.slow
def test_fits_wait_their_turn_and_a_vanished_client_gives_up_its_own(blockhead):
    with limited(blockhead, "--max-jobs 1 --max-queued 1") as (host, client), Client.connect(**host) as other:
        bar, quick = upload(client, noisy(bar_signal())), {"model": "tensor", "sigma": SIGMA}
        with upload_thicket(other).start_fit(sigma=SIGMA, threads=1):
            with bar.start_fit(**quick) as waiting:
                assert next(iter(waiting)).stage == "waiting for other fits"
                with exhausted("busy"):
                    bar.fit(**quick)

            def join():
                with suppress(BadInputError):
                    joined.append(bar.start_fit(**quick))
                return joined

            joined = []
            wait_until(join)
            other.close()
            assert joined[0].result().aicc == bar.fit(**quick).aicc


def test_a_heap_of_large_blocks_is_refused(client):
    heap = [replace(BAR, size=np.full(3, 500.0))] * 5000
    with exhausted("overlap too much"):
        client.render(heap, SHAPE, AFFINE, BVALS, GRADIENTS)
    with upload(client, noisy(bar_signal())) as scan:
        with exhausted("overlap too much"):
            scan.fit(initial_blocks=heap)
        with scan.fit(sigma=SIGMA, options={"max-blocks": 1}) as fit:
            files = fit.files()
    model = json.loads(files["model.json"])
    model.update(fascicles=[], blocks=[{**model["blocks"][0], "size": [500] * 3, "fascicle": 0}] * 5000)
    with exhausted("overlap too much"):
        client.load_fit({**files, "model.json": json.dumps(model).encode()})


@pytest.mark.skipif(sys.platform != "linux", reason="Reads /proc.")
@pytest.mark.slow
def test_eight_clients_at_once_get_right_answers_and_leave_nothing_behind(blockhead):
    ballast, places = 64, 50
    everyone_has_uploaded = threading.Barrier(8, timeout=120)
    scans = [noisy(bar_signal() * (1 + number / 8)) for number in range(8)]
    settings = {"sigma": SIGMA, "options": {"max-blocks": 1}, "threads": 1}

    def resident_mebibytes():
        return int(re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024

    def visit(number):
        with Client.connect(**host) as client, stalled_upload(client, 16) as keep_open:
            keep_open()
            with mask_of(client, ballast), upload(client, scans[number]) as scan:
                everyone_has_uploaded.wait()
                peak = resident_mebibytes()
                scan.start_fit(sigma=SIGMA).cancel()
                with scan.fit(**settings) as fit:
                    found = fit.aicc, fit.blocks()[0].s0
            if number % 4 == 0:
                job = Scan(client._transport, thicket.id, []).start_fit(sigma=SIGMA, threads=1)
                client.close()
                with pytest.raises(CancelledError):
                    job.result()
            client.close()
        return found, peak

    def is_empty():
        held = []
        with suppress(BadInputError):
            while len(held) < places:
                held.append(observer.upload_mask([[[1]]], AFFINE))
        return len([mask.release() for mask in held]) == places

    options = f"--exit-with-parent --max-items {places} --max-jobs 2 --max-queued 24".split()
    with serving(blockhead, *options) as (process, host), Client.connect(**host) as observer:
        alone = []
        for data in scans:
            with upload(observer, data) as scan, scan.fit(**settings) as fit:
                alone.append((fit.aicc, fit.blocks()[0].s0))
        before = resident_mebibytes()
        with upload_thicket(observer) as thicket, ThreadPoolExecutor(8) as pool:
            together, peaks = zip(*pool.map(visit, range(8)))

        assert list(together) == alone
        np.testing.assert_allclose([s0 for _, s0 in together], BAR.s0 * (1 + np.arange(8) / 8), rtol=0.05)
        assert max(peaks) > before + 6 * ballast
        wait_until(is_empty)
        wait_until(lambda: resident_mebibytes() < before + 1.5 * ballast)
        print(f"{before:.0f} MiB before, {max(peaks):.0f} at the peak, {resident_mebibytes():.0f} after")
        assert process.communicate(timeout=60) == ("", "")
