"""Fitting through the client and a real host."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import nibabel
import numpy as np
import pytest
from blockhead_client import BadInputError, Box, CancelledError, NotFoundError
from blockhead_client.blocks import decode_blocks, encode_blocks
from blockhead_client.v1 import blocks_pb2
from scenes import AFFINE, BAR, BVALS, GRADIENTS, INSIDE, SHAPE, SIGMA
from scenes import bar_signal, noisy, upload, upload_thicket

EVERYWHERE = Box([0, 0, 0], [500, 500, 500])


@pytest.fixture(scope="module")
def scan(client):
    with upload(client, noisy(bar_signal())) as uploaded:
        yield uploaded


@pytest.fixture(scope="module")
def fit(scan):
    return scan.fit(box=EVERYWHERE, sigma=SIGMA)


@pytest.fixture(scope="module")
def thicket(client):
    with upload_thicket(client) as uploaded:
        yield uploaded


def fitted_voxels(scan, **region):
    with scan.fit(model="tensor", sigma=SIGMA, **region) as fit:
        return fit.map("nll").data != 0


@pytest.mark.slow
def test_the_philips_splenium_gives_the_command_lines_files(client, blockhead, shared, tmp_path):
    folder = shared / "data" / "philips_b1000"
    inputs = [folder / "dwi.nii.gz", "--grad", folder / "dwi.b", "--mask", folder / "splenium.nii.gz"]
    options = ["--sigma", "7600", "--max-blocks", "25"]
    subprocess.run([blockhead, "fit", *inputs, *options, "-o", tmp_path / "fit"], check=True)

    dwi, splenium = nibabel.load(folder / "dwi.nii.gz"), nibabel.load(folder / "splenium.nii.gz")
    table = np.loadtxt(folder / "dwi.b")
    stored, scaling = dwi.dataobj.get_unscaled(), {"slope": dwi.dataobj.slope, "intercept": dwi.dataobj.inter}
    with client.upload_scan(stored, dwi.affine, table[:, 3], table[:, :3], **scaling) as scan:
        mask = client.upload_mask(splenium.dataobj, splenium.affine)
        fit = scan.fit(mask=mask, sigma=7600, options={"max-blocks": 25})

    streamed, written = fit.files(), {path.name: path.read_bytes() for path in (tmp_path / "fit").iterdir()}
    assert fit.block_count > 10
    assert streamed.keys() == written.keys() >= {"model.json", "blocks.vtp", "predicted.nii.gz"}
    # The report holds times and the inputs' names.
    assert [name for name in written if streamed[name] != written[name]] == ["report.json"]
    assert fit.aicc == json.loads(written["report.json"])["aicc"]


def test_a_fit_finds_the_bar_and_describes_it(fit):
    (block,) = fit.blocks()
    np.testing.assert_allclose(block.center, BAR.center, atol=0.2)
    assert abs(block.axes[0, 0]) > 0.99
    assert fit.aicc < fit.tensor_aicc and not fit.stopped_early
    assert fit.report()["device"] == fit.device
    assert fit.report()["aicc"] == fit.aicc == fit.history().aicc[-1]

    volume = fit.table()["volume"]
    assert volume.unit == "mm3"
    np.testing.assert_allclose(volume.values, [np.prod(BAR.size)], rtol=0.05)

    mesh = fit.mesh()
    assert np.linalg.det(mesh.points[mesh.triangles]).sum() / 6 == pytest.approx(volume.values[0], rel=1e-4)
    np.testing.assert_allclose(mesh.fibre_of_triangle, block.axes[mesh.block_of_triangle], atol=1e-6)


def test_the_bar_is_one_fascicle_also_once_it_is_loaded_again(client, fit):
    (block,) = fit.blocks()
    assert block.fascicle == fit.fascicle_count == 1 and abs(block.fa - BAR.fa) < 4 * block.fa_error < 0.1
    with client.load_fit(fit.files()) as loaded:
        for source in (fit, loaded):
            (fascicle,) = source.fascicles()
            assert (fascicle.block_numbers, fascicle.branch_of) == ((1,), 0)
            np.testing.assert_allclose(sorted(fascicle.centerline[[0, -1], 0]), [-8, 8], atol=0.3)
            np.testing.assert_allclose(fascicle.profile["md"].values, BAR.md, rtol=0.05)
            assert fascicle.profile["distance"].values[-1] == source.fascicle_table()["length"].values[0]

    header, row = (line.split(",") for line in fit.files()["fascicles.csv"].decode().splitlines())
    table = {name: column.values[0] for name, column in fit.fascicle_table().items()}
    assert {"fascicle": 1, **table} == pytest.approx(dict(zip(header, map(float, row))), rel=1e-6)


def test_a_blocks_form_and_errors_survive_encoding():
    fields = {"bend": (0.01, -0.02), "roundness": 0.5, "taper": (0.03, 0.04), "md_error": 0.0, "fascicle": 3}
    fields["softness"] = 1.5
    (block,) = decode_blocks(encode_blocks([replace(BAR, fa_error=0.1, **fields)]))
    assert {name: getattr(block, name) for name in fields} == fields
    (edited,) = decode_blocks(encode_blocks([replace(block, fa_error=None)]))
    assert (block.s0_error, block.fa_error, edited.fa_error) == (None, 0.1, None)


def test_maps_agree_with_the_data_and_the_score(fit):
    predicted = fit.map("predicted")
    np.testing.assert_array_equal(predicted.affine, AFFINE)
    np.testing.assert_allclose(predicted.data, bar_signal(), atol=SIGMA)
    residual = np.sqrt(np.mean((noisy(bar_signal()) - predicted.data) ** 2, axis=3))
    np.testing.assert_allclose(fit.map("residual").data, residual, rtol=1e-4)
    assert fit.map("nll").data.sum(dtype=float) == pytest.approx(fit.neg_log_likelihood, rel=1e-6)
    with pytest.raises(NotFoundError, match="no map 'nope'. It has: predicted"):
        fit.map("nope")


def test_a_cropped_map_keeps_its_place_in_the_world(scan):
    fit = scan.fit(model="tensor", sigma=SIGMA, box=Box(BAR.center, BAR.size))
    cropped = fit.map("fa", crop=True)
    np.testing.assert_array_equal(cropped.data, fit.map("fa").data[INSIDE])
    np.testing.assert_array_equal(cropped.affine[:, 3], AFFINE @ [3, 5, 3, 1])
    assert cropped.data.mean() == pytest.approx(BAR.fa, abs=0.03)
    assert fit.blocks() == [] and len(fit.mesh().points) == len(fit.table()["fa"].values) == 0


def test_regions_are_masks_on_any_grid_and_turned_boxes(client, scan):
    r, a, s = np.einsum("wv,vijk->wijk", AFFINE[:3], [*np.indices(SHAPE), np.ones(SHAPE)])
    labels = np.ones((3, 3, 3), np.uint8)
    labels[2] = 2
    coarse = [[0, 0, 16, -16], [0, 16, 0, -16], [4, 0, 0, -4], [0, 0, 0, 1]]
    turn = np.sqrt(0.5)
    box = Box([0, 0, 0], [99, 6, 99], [[turn, turn, 0], [-turn, turn, 0], [0, 0, 1]])
    in_box, in_label = abs(a - r) * turn < 3, (2 < s) & (s < 6)

    with client.upload_mask(labels, coarse) as mask:
        np.testing.assert_array_equal(fitted_voxels(scan, mask=mask), abs(s) < 6)
        np.testing.assert_array_equal(fitted_voxels(scan, box=box), in_box)
        np.testing.assert_array_equal(fitted_voxels(scan, mask=mask, label=2, box=box), in_box & in_label)
    with pytest.raises(NotFoundError, match="no such mask"):
        scan.fit(mask=mask)


def test_stopping_keeps_the_best_fit_so_far(thicket):
    with thicket.start_fit(sigma=SIGMA) as job:
        seen = next(progress for progress in job if progress.blocks)
        job.stop()
        fit = job.result()

    assert seen.block_count == len(seen.blocks) == seen.mesh.block_of_triangle.max() + 1
    assert seen.tensor_aicc == fit.tensor_aicc
    assert fit.stopped_early and fit.block_count > 0
    assert fit.aicc <= seen.aicc + 1e-3 * abs(seen.aicc)


def test_a_time_limit_ends_the_fit(thicket):
    assert thicket.fit(sigma=SIGMA, time_limit=0.2).stopped_early


def test_cancelling_from_another_thread_ends_the_wait(thicket):
    job = thicket.start_fit(sigma=SIGMA)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(job.result)
        job.cancel()
        assert isinstance(waiting.exception(60), CancelledError)
    with pytest.raises(CancelledError):
        job.result()


def test_a_fit_continues_from_given_blocks(scan):
    updates = []
    fit = scan.fit(sigma=SIGMA, initial_blocks=[replace(BAR, fa=0.6)], on_progress=updates.append)
    assert fit.report()["initialBlocks"] == 1
    assert updates[-1].blocks == fit.blocks()
    assert fit.blocks()[0].fa == pytest.approx(BAR.fa, abs=0.02)


def test_a_saved_fit_loads_whole(client, fit, tmp_path):
    fit.save(tmp_path / "my fit")
    with client.load_fit(tmp_path / "my fit") as loaded:
        assert loaded.blocks() == fit.blocks()
        assert loaded.files() == fit.files()
        assert (loaded.aicc, loaded.maps) == (fit.aicc, fit.maps)
        np.testing.assert_array_equal(loaded.history().aicc, fit.history().aicc)
        for name in fit.maps:
            np.testing.assert_array_equal(loaded.map(name).data, fit.map(name).data)
    with pytest.raises(NotFoundError):
        loaded.blocks()
    with pytest.raises(BadInputError, match="already exists"):
        fit.save(tmp_path / "my fit")


def test_loading_needs_the_model_but_not_the_prediction(client, fit):
    files = fit.files()
    del files["predicted.nii.gz"]
    np.testing.assert_array_equal(client.load_fit(files).map("predicted").data, fit.map("predicted").data)
    with pytest.raises(BadInputError, match="model.json"):
        client.load_fit({**files, "model.json": files["model.json"][:-20]})


def test_rendering_gives_the_analytic_signal(client):
    rendered = client.render([BAR], SHAPE, AFFINE, BVALS, GRADIENTS)
    np.testing.assert_allclose(rendered.data, bar_signal(), atol=0.05)


@pytest.mark.slow
def test_more_blocks_than_one_message_holds_travel_both_ways(client, fit):
    count, files = 30_000, fit.files()
    model = json.loads(files["model.json"])
    # Outside the scan, where they cost the maps nothing.
    small = {**model["blocks"][0], "center": [99, 0, 0], "size": [1.5, 1.5, 1.5], "fascicle": 0}
    model["fascicles"] = []
    model["blocks"] = [{**small, "s0": 1 + index} for index in range(count)]
    with client.load_fit({**files, "model.json": json.dumps(model).encode()}) as large:
        blocks, mesh, table = large.blocks(), large.mesh(), large.table()

    assert [block.s0 for block in blocks] == list(table["s0"].values) == list(range(1, count + 1))
    assert mesh.block_of_triangle[-1] == count - 1 and mesh.triangles.max() == len(mesh.points) - 1
    total = client.render(
        blocks, (1, 1, 1), nibabel.affines.from_matvec(np.eye(3), [99, 0, 0]), [0], [[0, 0, 0]]
    )
    assert total.data.item() == pytest.approx(count * (count + 1) / 2, rel=1e-3)


def test_an_edited_block_keeps_fields_that_are_newer_than_the_client():
    field_99_is_7 = b"\x98\x06\x07"
    sent = blocks_pb2.Block.FromString(encode_blocks([BAR])[0].blocks[0].SerializeToString() + field_99_is_7)
    (block,) = decode_blocks([blocks_pb2.BlockBatch(blocks=[sent])])

    returned = encode_blocks([replace(block, fa=0.0)])[0].blocks[0]
    assert returned.fa == 0 and len(returned.axes) == 3
    assert returned.SerializeToString().endswith(field_99_is_7)


def test_models_come_with_their_options(client):
    models = client.models()
    options = {option.name: option for option in models[0].options}
    assert models[0].name == "blocks" and "tensor" in [model.name for model in models]
    assert (options["background"].kind, options["background"].default) == ("choice", "auto")
    assert "tissue" in options["background"].choices
    assert (options["max-blocks"].kind, options["max-blocks"].default) == ("integer", None)


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"model": "nope"}, "no model 'nope'"),
        ({"options": {"max-blocks": "many"}}, "'max-blocks' must be a whole number"),
        ({"sigma": float("nan")}, "noise level"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"threads": 0}, "threads"),
        ({"device": "cuda", "model": "tensor"}, "'cuda' is not available: the model 'tensor'"),
        ({"label": 1}, "without a mask"),
        ({"box": Box.from_corners([900, 0, 0], [910, 5, 5])}, "outside the scan"),
        ({"box": Box([0, 0], [1, 1, 1])}, "center must have the shape"),
        ({"initial_blocks": [BAR, replace(BAR, fa=2)]}, "Block 2: its fa"),
        ({"sigma": 1e6}, "Nothing in the scan stands out"),
    ],
)
def test_bad_settings_are_explained(scan, settings, message):
    with pytest.raises(BadInputError, match=message):
        scan.fit(**settings)
