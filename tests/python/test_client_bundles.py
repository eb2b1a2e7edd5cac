"""Named bundles from Python, on a synthetic head whose truth is known."""

import numpy as np
import pytest
import small_head as head
from cli_support import run

from blockhead_client import BadInputError, Ball, Box, HostError, Image, NotFoundError
from blockhead_client.files import write_folder

SEED = Ball(head.middle("AF_R"), 5)
HEIGHT = Image(head.centres()[..., 2], head.AFFINE)


def column(fit, name):
    table = fit.table("bundles")
    return dict(zip(table["name"].values, table[name].values))


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    return head.write_atlas(tmp_path_factory.mktemp("atlas") / "lab")


@pytest.fixture(scope="module")
def scan(client):
    with head.upload(client) as uploaded:
        yield uploaded


@pytest.fixture(scope="module")
def fit(scan, atlas):
    guides = dict(atlas=atlas, bundles=["cst", "LOST"], through=[SEED], samples={"height": HEIGHT})
    with scan.fit("bundles", sigma=head.SIGMA, **guides) as fitted:
        yield fitted


def test_a_bundle_has_its_row_surface_lines_and_share_map(fit):
    assert column(fit, "status") == dict(CST_L="found", CST_R="found", lost="not found", through="found")
    truth = head.centres()[head.true_mask("CST_L")].mean(axis=0)
    assert column(fit, "height")["CST_L"] == pytest.approx(truth[2], abs=3)
    surface, lines = fit.surface("bundles/CST_L"), fit.lines("bundles/CST_L")
    assert fit.surfaces["bundles/CST_L"] == "Left corticospinal tract"
    assert surface.colour == lines.colour == pytest.approx((0x2A / 255, 0x5F / 255, 0xDB / 255))
    whole, part = fit.map("bundles/CST_L"), fit.map("bundles/CST_L", crop=True)
    assert whole.data.shape == head.SHAPE and part.data.size < whole.data.size / 4
    assert 27 * part.data.sum() == pytest.approx(column(fit, "volume")["CST_L"], rel=1e-3)
    solid = head.centres(part.data.shape, part.affine)[part.data > 0.5]
    for points in (surface.points, np.concatenate(lines.lines), solid):
        assert np.linalg.norm(points.mean(axis=0) - truth) < 3


def test_a_bundle_that_was_not_found_is_empty(fit):
    assert len(fit.surface("bundles/lost").triangles) == len(fit.lines("bundles/lost").lines) == 0
    assert np.array_equal(fit.map("bundles/lost").data, np.zeros(head.SHAPE))
    assert fit.map("bundles/lost", crop=True).data.tolist() == [[[0]]]


@pytest.mark.slow
def test_the_folder_is_the_command_lines_and_is_reopened(blockhead, client, fit, atlas, tmp_path):
    height = head.write_image(tmp_path / "height.nii", HEIGHT.data)
    guides = ["--atlas", atlas, "--bundles", "cst,LOST", "--through", ",".join(map(str, [*SEED.center, 5]))]
    guides += ["--sample", f"height={height}"]
    run(blockhead, *head.write_scan(tmp_path), *guides, "-o", tmp_path / "cli")
    fit.save(tmp_path / "saved")
    for name in set(fit.file_names) - {"report.json"}:
        assert (tmp_path / "saved" / name).read_bytes() == (tmp_path / "cli" / name).read_bytes(), name
    with client.load_fit(tmp_path / "saved") as loaded:
        assert loaded.files() == fit.files() and column(loaded, "fa")["CST_R"] == column(fit, "fa")["CST_R"]
        for name in ("bundles/CST_R", "bundles/lost"):
            assert np.array_equal(loaded.map(name).data, fit.map(name).data)
            assert len(loaded.surface(name).triangles) == len(fit.surface(name).triangles)


def test_masks_boxes_and_named_streamlines_define_bundles(client, scan):
    tracts = {"left arc": head.head_lines("AF_L"), "none": []}
    with client.upload_mask(head.true_mask("CST_R"), head.AFFINE) as mask:
        through = [mask, Box.from_corners([-60, -60, 15], [60, 60, 20])]
        avoid = Image(head.true_mask("CST_L"), head.AFFINE)
        job = scan.start_fit("bundles", through=through, avoid=avoid, bundle_name="motor", tracts=tracts)
    with job, job.result() as fit:
        assert column(fit, "status") == {"left_arc": "found", "none": "not found", "motor": "found"}
        assert column(fit, "fa")["left_arc"] == pytest.approx(0.5, abs=0.05)
        assert head.true_mask("CST_R")[fit.map("bundles/motor").data > 0.5].mean() > 0.8
        assert fit.report()["inputs"]["through-2"] == "-60,-60,15,60,60,20"


@pytest.mark.slow
def test_refits_keep_the_guides_or_say_that_they_are_gone(client, scan, fit):
    with scan.fit("bundles", through=SEED, sigma=head.SIGMA) as one, client.load_fit(one.files()) as loaded:
        ranking = client.compare({"more": fit, "one": one, "loaded": loaded}, scan=scan, folds=2).ranking
    errors = {row.name: row.held_out_rmse for row in ranking}
    assert errors["more"] < errors["one"] == errors["loaded"]
    with client.load_fit(fit.files()) as loaded, pytest.raises(BadInputError, match=r"lab \(uploaded"):
        client.compare([loaded], scan=scan, folds=2)


@pytest.mark.parametrize(
    "guides, message",
    [
        ({}, "blockhead atlas get hcp1065"),
        ({"atlas": "hcp842"}, "no atlas named 'hcp842'"),
        ({"atlas": "absent/lab"}, "not a folder with an atlas"),
        ({"through": [(1, 2, 3, 4)]}, "must be a Ball, a Box, an Image"),
        ({"through": Ball([0, 0, 0], float("nan"))}, "positive radius"),
        ({"through": Ball([500, 0, 0], 3)}, "outside the scan"),
        ({"through": SEED, "samples": {"md": HEIGHT}}, "a column of the tables already"),
        ({"through": SEED, "samples": {"bare": HEIGHT.data}}, "'bare' must be an Image"),
        ({"through": SEED, "model": "tensor"}, "cannot follow a bundle"),
    ],
)
def test_bad_guides_are_refused(scan, guides, message):
    with pytest.raises(BadInputError, match=message):
        scan.fit(**{"model": "bundles", **guides})


def test_the_host_never_takes_an_atlas_for_a_path(scan, atlas, monkeypatch):
    monkeypatch.setattr("blockhead_client.scan.encode_atlas", lambda path: (str(path), []))
    with pytest.raises(BadInputError, match="no atlas named"):
        scan.fit("bundles", atlas=atlas)


def test_a_released_mask_is_not_found(client, scan):
    with client.upload_mask(head.true_mask("CST_R"), head.AFFINE) as mask:
        pass
    with pytest.raises(NotFoundError):
        scan.fit("bundles", through=mask)


@pytest.mark.parametrize("name", ["../out", "bundles/../../out", "/out", "bundles\\..\\out", "C:out", "a//b"])
def test_a_file_is_never_saved_outside_its_folder(tmp_path, name):
    with pytest.raises(HostError, match="outside the folder"):
        write_folder(tmp_path / "fit", {name: b""})
    assert not any(tmp_path.iterdir())


def test_the_choice_of_bundles_is_a_text_option(client):
    [model] = [model for model in client.models() if model.name == "bundles"]
    option = model.options[0]
    assert (option.name, option.kind, option.maximum) == ("bundles", "text", None)
