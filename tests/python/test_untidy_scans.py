"""Scans, tables and masks as people bring them, through the command line and through the host."""

import itertools
import json
import os
import shutil
from types import SimpleNamespace

import nibabel as nib
import numpy as np
import pytest
import two_bars as bars
from blockhead_client import BadInputError
from cli_support import refusal, report, run, voxels
from scipy import ndimage


@pytest.fixture(params=[pytest.param("command line", marks=pytest.mark.slow), "host"])
def fit(request, blockhead, client, tmp_path_factory):
    """Fits arrays, and gives the report, the blocks and the fitted region."""

    def by_command(data, bvals=bars.BVALS, gradients=bars.GRADIENTS, mask=None, model="blocks"):
        folder = tmp_path_factory.mktemp("untidy")
        arguments = bars.save_nifti(folder, nib.Nifti1Image(data, bars.AFFINE), bvals, gradients)
        if mask is not None:
            nib.save(mask, folder / "mask.nii")
            arguments += ["--mask", folder / "mask.nii"]
        return read(bars.fit(blockhead, folder, *arguments, "--model", model))

    def by_host(data, bvals=bars.BVALS, gradients=bars.GRADIENTS, mask=None, model="blocks"):
        folder = tmp_path_factory.mktemp("untidy") / "fit"
        region = None if mask is None else client.upload_mask(mask.get_fdata(), mask.affine)
        with client.upload_scan(data, bars.AFFINE, bvals, gradients) as scan:
            with scan.fit(mask=region, model=model, threads=1) as result:
                result.save(folder)
        return read(folder)

    def read(folder):
        blocks = bars.saved_blocks(folder) if (folder / "model.json").exists() else []
        region = voxels(folder / "mask.nii.gz") > 0
        return SimpleNamespace(**{**report(folder), "blocks": blocks}, region=region)

    return by_command if request.param == "command line" else by_host


def jittered():
    bvals = bars.BVALS + np.random.default_rng(2).integers(-20, 11, len(bars.BVALS))
    bvals[:2] = 5, 10
    return bvals


def test_jittered_shells_and_small_b_values_are_grouped_but_kept_exact(blockhead, tmp_path):
    scan = bars.save_nifti(tmp_path, nib.Nifti1Image(bars.signal(), bars.AFFINE), jittered())
    read = json.loads(run(blockhead, "info", *scan, "--json"))
    assert [len(shell["volumes"]) for shell in read["shells"]] == [2, 15, 15]
    assert (read["bvals"], read["warnings"]) == (list(jittered()), [])


def test_the_signal_follows_each_volumes_exact_b_value(blockhead, tmp_path):
    clean = bars.signal(jittered(), sigma=0)
    scan = bars.save_nifti(tmp_path, nib.Nifti1Image(clean, bars.AFFINE), jittered())
    predicted = voxels(bars.fit(blockhead, tmp_path, *scan, "--sigma", 1) / "predicted.nii.gz")
    # A shell's mean b in place of the exact one would be wrong by up to 2%.
    np.testing.assert_allclose(predicted[7, 3, 3, 2:], clean[7, 3, 3, 2:], rtol=0.006)


def test_jittered_shells_give_the_true_blocks(fit):
    result = fit(bars.signal(jittered()), jittered())
    bars.assert_true_blocks(result.blocks)
    assert (result.volumesLeftOut, result.warnings) == ([], [])


def test_a_cartesian_grid_without_shells_gives_the_true_blocks(fit):
    q = np.array([p for p in itertools.product(range(-3, 4), repeat=3) if p >= (0, 0, 0)])
    q = q[np.sum(q**2, axis=1) <= 9]
    bvals, gradients = 330.0 * np.sum(q**2, axis=1), q / np.maximum(np.linalg.norm(q, axis=1), 1)[:, None]
    result = fit(bars.signal(bvals, gradients), bvals, gradients)
    bars.assert_true_blocks(result.blocks)
    assert result.sigma == pytest.approx(bars.SIGMA, rel=0.05)


def test_a_weighted_volume_without_a_direction_is_named_and_changes_nothing(fit):
    data = bars.signal()
    trace = np.insert(data, 5, data[..., 2:17].mean(axis=3), axis=3)
    result = fit(trace, np.insert(bars.BVALS, 5, 1000), np.insert(bars.GRADIENTS, 5, 0, axis=0))
    assert result.volumesLeftOut == [5] and ["Volume 5" in warning for warning in result.warnings] == [True]
    assert result.blocks == fit(data).blocks


def test_bad_samples_are_counted_and_the_blocks_are_still_found(fit):
    data = bars.signal()
    data[4, 3, 3, 20], data[5, 3, 3, 21] = 0, -3
    data[6, 3, 3, 7], data[7, 3, 3, 0], data[8, 3, 3, 25] = np.nan, np.nan, np.inf
    result = fit(data)
    assert (result.samples["floored"], result.samples["replaced"]) == (2, 3)
    assert np.isfinite([result.aicc, result.tensorAicc]).all() and "NaN" in " ".join(result.warnings)
    bars.assert_true_blocks(result.blocks)


def test_lost_voxels_and_signal_above_b0_never_end_a_run(fit):
    data = bars.signal()
    data[4, 3, 3], data[6, 3, 3], data[8, 3, 3], data[10, 3, 3, 2:17] = np.nan, 0, -1, 900
    result = fit(data, mask=nib.Nifti1Image(bars.inside().astype(np.uint8), bars.AFFINE))
    assert result.samples == {"floored": 64, "replaced": 32, "aboveUnweighted": 15}
    assert np.isfinite([result.aicc, result.tensorAicc]).all() and result.blocks


@pytest.mark.parametrize("background, source", [(1, "air"), (0, "signal"), (0.2, "signal")])
def test_a_zeroed_or_denoised_background_does_not_set_the_noise_level(fit, background, source):
    data = bars.signal()
    data[~bars.inside()] *= background
    result = fit(data, model="tensor")
    assert (result.sigmaSource, result.sigma) == (source, pytest.approx(bars.SIGMA, rel=0.1))


@pytest.mark.parametrize("background", [0, 0.2])
def test_a_zeroed_or_denoised_background_beyond_a_rim_gives_the_true_blocks(fit, background):
    data = bars.signal()
    # Blanked voxels are not fitted, so a block's faces can be placed only where a rim was measured.
    data[~ndimage.binary_dilation(bars.inside(), np.ones((3, 3, 3)))] *= background
    bars.assert_true_blocks(fit(data).blocks)


def test_intensities_near_one_and_near_a_million_give_the_same_blocks(fit):
    small, large = fit(bars.signal() / 300), fit(bars.signal() / 300 * 1e6)
    bars.assert_true_blocks(small.blocks, scale=1 / 300)
    bars.assert_same_blocks(large.blocks, small.blocks, scale=1e6)
    assert large.sigma == pytest.approx(1e6 * small.sigma, rel=1e-4)


@pytest.mark.parametrize("number", [5, 30])
def test_a_mask_in_another_order_gives_its_own_voxels(fit, number):
    mask = nib.Nifti1Image(bars.inside().astype(np.uint8), bars.AFFINE)
    result = fit(bars.signal(), mask=mask.as_reoriented(bars.STORAGE_ORDERS[number]), model="tensor")
    np.testing.assert_array_equal(result.region, bars.inside())


def test_a_mask_drawn_on_a_fine_upright_grid_is_placed_by_world_position(fit):
    affine = nib.affines.from_matvec(np.diag([-0.7, 0.7, 0.7]), [60, -45, -5])
    to_scan = np.linalg.inv(bars.AFFINE) @ affine
    drawn = ndimage.affine_transform(bars.inside().astype(np.uint8), to_scan, output_shape=[100] * 3, order=0)
    result = fit(bars.signal(), mask=nib.Nifti1Image(drawn, affine), model="tensor")
    np.testing.assert_array_equal(result.region, bars.inside())


@pytest.mark.parametrize("value, shift, cause", [(0, 0, "is empty"), (1, 500, "outside the scan")])
def test_a_mask_that_selects_nothing_is_explained(blockhead, client, tmp_path, value, shift, cause):
    data, affine = np.full(bars.SHAPE, value, np.uint8), bars.AFFINE + shift * np.eye(4, k=3)
    nib.save(nib.Nifti1Image(data, affine), tmp_path / "mask.nii")
    scan = bars.save_nifti(tmp_path, nib.Nifti1Image(bars.signal(), bars.AFFINE))
    message = refusal(blockhead, "fit", *scan, "--mask", tmp_path / "mask.nii", "-o", tmp_path / "fit")
    assert cause in message and "mask.nii" in message and not (tmp_path / "fit").exists()

    with client.upload_scan(bars.signal(), bars.AFFINE, bars.BVALS, bars.GRADIENTS) as uploaded:
        with pytest.raises(BadInputError, match=cause):
            uploaded.fit(mask=client.upload_mask(data, affine))


@pytest.mark.slow
def test_spaces_accents_and_a_decimal_comma_locale_make_no_difference(blockhead, client, tmp_path):
    plain, awkward = tmp_path / "plain", tmp_path / "données de Zoë 脳"
    plain.mkdir()
    scan = bars.save_nifti(plain, nib.Nifti1Image(bars.signal(), bars.AFFINE))
    shutil.copytree(plain, awkward)
    dwi, table = (awkward / "dwi.nii").rename(awkward / "tête 1.nii"), awkward / "dwi.b"
    options = ["--sigma", "8.5", "--roi", "-99.5,-99.5,-99.5,99.5,99.5,99.5"]
    german = {**os.environ, "LC_ALL": "de_DE.UTF-8", "LANG": "de_DE.UTF-8"}

    expected = bars.fit(blockhead, plain, *scan, *options)
    found = bars.fit(blockhead, awkward, dwi, "--grad", table, *options, env=german)
    for name in ("model.json", "blocks.csv", "fascicles.csv", "profiles.csv", "blocks.vtp"):
        assert (found / name).read_bytes() == (expected / name).read_bytes()
    assert report(found)["sigma"] == 8.5 and str(dwi) in report(found)["inputs"].values()
    assert run(blockhead, "info", dwi, "--grad", table, env=german) == run(blockhead, "info", *scan)
    np.testing.assert_array_equal(client.read_scan(dwi, grad=table).data, bars.signal())
