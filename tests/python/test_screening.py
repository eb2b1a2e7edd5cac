"""Bad volumes, slices, spikes and gains, and head motion, as a user meets them."""

import json
from types import SimpleNamespace

import nibabel as nib
import numpy as np
import pytest
import small_head
import two_bars as bars
from cli_support import refusal, report, run, voxels
from scipy import ndimage
from scipy.spatial.transform import Rotation

slow = pytest.mark.slow
SHAPE, AFFINE, SIGMA, FA = (14, 12, 10), np.diag([2.0, 2, 2, 1]), 30, 0.799
BAR = np.s_[2:12, 4:8, 3:7]
ONE_RUN = [0] + [1000] * 30
TWO_RUNS = ONE_RUN + [0] + [2000] * 30
CLEAN = {"volumes": [], "runs": [], "drift": None, "gains": None, "slices": [], "spikes": []}


def bar_scan(bvals=ONE_RUN, seed=0):
    """A bar in tissue. The directions of a shell run from the equator to the pole, as many tables' do."""
    bvals, gradients = np.array(bvals, float), np.zeros((len(bvals), 3))
    for b in set(bvals) - {0}:
        order = np.arange(np.sum(bvals == b))
        height, turn = (order + 0.5) / len(order), 2.4 * order + b
        ring = np.sqrt(1 - height**2)
        gradients[bvals == b] = np.c_[height, ring * np.cos(turn), ring * np.sin(turn)]
    clean = np.zeros((*SHAPE, 1)) + 1100 * np.exp(-8e-4 * bvals)
    clean[BAR] = 1000 * np.exp(-bvals * (3e-4 + 1.4e-3 * gradients[:, 0] ** 2))
    real, imaginary = np.random.default_rng(seed).normal(0, SIGMA, (2, *clean.shape))
    data = np.hypot(clean + real, imaginary).astype(np.float32)
    return SimpleNamespace(data=data, clean=clean, bvals=bvals, gradients=gradients, affine=AFFINE)


def save(folder, scan):
    folder.mkdir(exist_ok=True)
    return bars.save_nifti(folder, nib.Nifti1Image(scan.data, scan.affine), scan.bvals, scan.gradients)


@pytest.fixture
def fit(client, tmp_path_factory):
    def by_host(scan, model="tensor", **options):
        folder = tmp_path_factory.mktemp("screened") / "fit"
        with client.upload_scan(scan.data, scan.affine, scan.bvals, scan.gradients) as uploaded:
            with uploaded.fit(model, threads=1, **options) as result:
                result.save(folder)
        return SimpleNamespace(**report(folder), folder=folder)

    return by_host


def assert_predicts(result, truth):
    """In every slice of every volume, to within the noise of a tensor's fit."""
    errors = (voxels(result.folder / "predicted.nii.gz") - truth) / truth[..., :1]
    assert np.sqrt(np.mean(errors**2, axis=(0, 1))).max() < 0.05


def slices(result):
    return [tuple(found.values()) for found in result.screening["slices"]]


def test_a_sound_scan_keeps_its_samples(fit):
    screened, plain = fit(bar_scan()), fit(bar_scan(), screening=False)
    assert (screened.screening, screened.motion, screened.warnings) == (CLEAN, None, [])
    assert plain.screening is None
    assert (screened.scanDigest, screened.aicc) == (plain.scanDigest, plain.aicc)


@slow
def test_a_scan_that_has_lost_its_only_baseline_gives_blanks_and_the_reason(fit):
    scan = bar_scan()
    scan.data[..., 0] = 0
    result = fit(scan)
    assert result.volumesLeftOut == [0] and "S0 cannot be told" in " ".join(result.warnings)
    assert np.isnan(voxels(result.folder / "fa.nii.gz")[BAR]).all()
    assert np.isnan(voxels(result.folder / "predicted.nii.gz")[BAR][..., 0]).all()


def test_a_dark_volume_is_named_and_left_out_but_still_predicted(fit):
    scan = bar_scan()
    scan.data[..., 7] *= 0.2
    result = fit(scan)
    assert result.screening["volumes"] == [{"volume": 7, "brightness": pytest.approx(0.2, abs=0.01)}]
    assert (result.volumesLeftOut, result.n) == ([7], 30 * result.voxels)
    assert ["volume 7 is dark" in warning for warning in result.warnings] == [True]
    assert result.sigma == pytest.approx(SIGMA, rel=0.05)
    assert_predicts(result, scan.clean)


@slow
@pytest.mark.parametrize(
    "bvals, gains",
    [
        (ONE_RUN, {4: 1.4}),
        (ONE_RUN, {3: 0, 9: np.nan}),
        (ONE_RUN, {3: 0.3, 7: 0.6, 8: 0.6, 20: 1.6}),
        (ONE_RUN[:13], {5: 0.6}),
        ([0, 0, *ONE_RUN], {1: 0.7}),
        ([0, *ONE_RUN], {0: 0.6}),
        ([0, *ONE_RUN], {0: 1.4}),
        (TWO_RUNS, {31: 0.5}),
    ],
)
def test_each_bad_volume_is_found_and_no_other(fit, bvals, gains):
    scan = bar_scan(bvals)
    scan.data[..., list(gains)] *= list(gains.values())
    result = fit(scan)
    assert result.volumesLeftOut == list(gains) and result.screening["gains"] is None
    assert_predicts(result, scan.clean)


@slow
def test_a_volume_that_six_directions_cannot_spare_is_kept_with_a_warning(fit):
    scan = bar_scan(ONE_RUN[:7])
    scan.data[..., 3] = 0
    result = fit(scan, sigma=SIGMA)
    assert result.volumesLeftOut == [] and "volume 3 is blank" in result.warnings[0]


@pytest.mark.parametrize(
    "bvals, gains",
    [
        (TWO_RUNS, [1, 1.5]),
        pytest.param(TWO_RUNS, [1, 0.9], marks=slow),
        pytest.param(ONE_RUN * 3, [1, 1.3, 1], marks=slow),
        pytest.param(TWO_RUNS + [0] + [500] * 30, [1, 0.8, 0.6], marks=slow),
        pytest.param(ONE_RUN + [1000] * 31, [1, 1.2], marks=slow),
    ],
)
def test_runs_are_rescaled_and_predicted_in_their_own_intensities(fit, bvals, gains):
    scan, by_volume = bar_scan(bvals), np.repeat(gains, 31)
    scan.data *= by_volume
    result = fit(scan)
    np.testing.assert_allclose(result.screening["gains"], by_volume, rtol=0.01)
    assert [found["first"] for found in result.screening["runs"]] == [
        31 * index for index, gain in enumerate(gains) if gain != 1
    ]
    assert result.volumesLeftOut == [] and "different gains" in result.warnings[0]
    assert_predicts(result, scan.clean * by_volume)


@slow
@pytest.mark.parametrize("drift", [-0.05, -0.15, 0.1])
def test_drift_between_interleaved_baselines_is_taken_out(fit, drift):
    scan = bar_scan(([0] + [1000] * 10) * 3 + [0])
    scan.data *= np.linspace(1, 1 + drift, 34)
    result = fit(scan)
    assert result.screening["drift"] == pytest.approx(drift, abs=0.01) and "drifts" in result.warnings[0]


def test_lost_slices_stripes_and_a_spike_are_replaced(fit):
    scan = bar_scan()
    scan.data[:, :, 1::4, 5] *= 0.1
    scan.data[:, :, 4, 12] += 200 * np.cos(np.tensordot([1.3, 2.1], np.indices(SHAPE[:2]), 1))
    scan.data[6, 5, 6, 20] = 3000
    result = fit(scan)
    assert slices(result) == [(5, 2, 1, "dark"), (5, 2, 5, "dark"), (5, 2, 9, "dark"), (12, 2, 4, "striped")]
    assert (result.screening["spikes"], result.volumesLeftOut) == ([{"volume": 20, "count": 1}], [])
    assert len(result.warnings) == 3 and "volume 12, slice k=4" in result.warnings[1]
    assert voxels(result.folder / "residual.nii.gz").max() < 2 * SIGMA
    assert_predicts(result, scan.clean)


@slow
@pytest.mark.parametrize("volume, axis, gain", [(7, 0, 0.5), (7, 1, 0), (7, 2, np.nan), (0, 2, 0.3)])
def test_a_slice_is_found_along_any_axis_and_in_the_only_baseline(fit, volume, axis, gain):
    scan = bar_scan()
    np.moveaxis(scan.data, axis, 0)[5, ..., volume] *= gain
    result = fit(scan)
    assert slices(result) == [(volume, axis, 5, "dark")]
    assert_predicts(result, scan.clean)


@slow
def test_the_fringe_that_upsampling_gives_a_lost_slice_is_replaced_too(fit):
    scan = bar_scan()
    scan.data[:, :, 4:7, 7] *= np.array([0.85, 0.3, 0.85])
    assert slices(fit(scan)) == [(7, 2, index, "dark") for index in (4, 5, 6)]


@slow
def test_a_volume_that_lost_half_its_slices_is_left_out(fit):
    scan = bar_scan()
    scan.data[:, :, ::2, 5] *= 0.2
    result = fit(scan)
    assert (result.volumesLeftOut, slices(result)) == ([5], [])


@slow
@pytest.mark.parametrize("bvals, spoiled, gain", [(ONE_RUN, 7, 0.2), (TWO_RUNS, np.s_[31:], 1.5)])
def test_a_spoiled_bar_is_one_block_again_unless_screening_is_off(fit, bvals, spoiled, gain):
    scan = bar_scan(bvals)
    scan.data[..., spoiled] *= gain
    [block] = bars.saved_blocks(fit(scan, "blocks").folder)
    assert block["fa"] == pytest.approx(FA, abs=0.015)
    plain = fit(scan, screening=False)
    assert plain.volumesLeftOut == [] and abs(voxels(plain.folder / "fa.nii.gz")[BAR].mean() - FA) > 0.015


@slow
@pytest.mark.parametrize("directions", [6, 12, 30])
@pytest.mark.parametrize("sigma", [0, 10])
def test_one_fibre_direction_in_air_raises_no_alarm(fit, directions, sigma):
    scan = bar_scan([0] + [1000] * directions + [3000] * directions)
    alone = np.zeros_like(scan.clean)
    alone[BAR] = scan.clean[BAR]
    real, imaginary = np.random.default_rng(1).normal(0, sigma, (2, *alone.shape))
    scan.data = np.hypot(alone + real, imaginary)
    assert fit(scan, sigma=10).screening == CLEAN


@slow
def test_screened_fits_compare_with_each_other_but_not_with_an_unscreened_one(blockhead, tmp_path):
    scan, again = bar_scan(), bar_scan(seed=1)
    scan.data[..., 7] *= 0.2
    scan.data[:, :, 4, 9] *= 0.2
    again.data[..., 11] *= 0.2
    arguments = [*save(tmp_path, scan), "--sigma", SIGMA, "--model", "tensor"]
    said = run(blockhead, "fit", *arguments, "--threads", 1, "-o", tmp_path / "one")
    run(blockhead, "fit", *arguments, "--threads", 3, "-o", tmp_path / "three")
    run(blockhead, "fit", *arguments, "--no-screening", "-o", tmp_path / "plain")
    assert "1 volume left out, 1 slice replaced" in said
    assert report(tmp_path / "one")["scanDigest"] == report(tmp_path / "three")["scanDigest"]
    message = refusal(blockhead, "compare", tmp_path / "plain", tmp_path / "one")
    assert "1 volume left out" in message and "without screening" in message

    repeat = save(tmp_path / "again", again)[0]
    fits = [tmp_path / "one", tmp_path / "three"]
    ranking = json.loads(run(blockhead, "compare", *fits, "--folds", 5, "--repeat", repeat, "--json"))
    best = ranking["fits"][0]
    # A spoiled volume among those held out, or in the repeat, would double these.
    assert best["heldOutRmse"] < 1.3 * SIGMA and best["repeatRelativeRmse"] < 0.85
    assert "volume 11 is dark" in " ".join(ranking["warnings"])


@slow
def test_a_batch_takes_the_option_and_refits_for_it(blockhead, tmp_path):
    scan = bar_scan()
    scan.data[..., 7] *= 0.2
    save(tmp_path, scan)
    (tmp_path / "sheet.csv").write_text("subject,dwi,grad\na,dwi.nii,dwi.b\n")
    for option, left_out in (([], [7]), (["--no-screening"], [])):
        run(blockhead, "batch", tmp_path / "sheet.csv", "--model", "tensor", "-o", tmp_path / "out", *option)
        [found] = (tmp_path / "out").rglob("report.json")
        assert report(found.parent)["volumesLeftOut"] == left_out


def moved(volume, affine, shift, turn):
    """About the volume's centre of mass, by RAS mm and a rotation vector in degrees."""
    centre = nib.affines.apply_affine(affine, ndimage.center_of_mass(volume))
    rotation = Rotation.from_rotvec(turn, degrees=True).as_matrix()
    move = nib.affines.from_matvec(rotation, centre + shift - rotation @ centre)
    return ndimage.affine_transform(volume, np.linalg.inv(move @ affine) @ affine, order=1)


def info(blockhead, folder, scan):
    return SimpleNamespace(**json.loads(run(blockhead, "info", *save(folder, scan), "--json")))


def real_head(blockhead, shared):
    """The scan, and what is found in it as it is."""
    path = shared / "data/prisma_b2000/ortho.nii.gz"
    still = SimpleNamespace(**json.loads(run(blockhead, "info", path, "--json")))
    data, affine = voxels(path).astype(np.float32), np.array(still.affine)
    return SimpleNamespace(data=data, affine=affine, bvals=still.bvals, gradients=still.gradients), still


def test_a_moved_head_is_reported_as_motion(blockhead, tmp_path):
    table, data = small_head.TABLE, small_head.noisy_signal()
    data[..., 5] = moved(data[..., 5], small_head.AFFINE, [0, 4, -3], [0, 0, 0])
    scan = SimpleNamespace(data=data, affine=small_head.AFFINE, bvals=table[:, 3], gradients=table[:, :3])
    found = info(blockhead, tmp_path, scan)
    np.testing.assert_allclose(found.motion["volumes"][5]["translation"], [0, 4, -3], atol=1)
    assert found.motion["largest"] == pytest.approx(5, abs=0.5) and found.screening == CLEAN
    assert ["in volume 5 (" in warning and "eddy" in warning for warning in found.warnings] == [True]


@slow
@pytest.mark.parametrize(
    "volume, shift, turn",
    [(7, [0, 0, 0], [0, 0, 5]), (7, [5, -10, 4], [8, 0, 3]), (0, [0, 3, -8], [5, 0, 0])],
)
def test_a_known_move_of_a_real_head_is_measured(blockhead, shared, tmp_path, volume, shift, turn):
    scan, still = real_head(blockhead, shared)
    scan.data[..., volume] = moved(scan.data[..., volume], scan.affine, shift, turn)
    found = info(blockhead, tmp_path, scan)
    for part, truth in (("translation", shift), ("rotation", turn)):
        change = np.subtract(found.motion["volumes"][volume][part], still.motion["volumes"][volume][part])
        np.testing.assert_allclose(change, truth, atol=1)
    assert (still.warnings, found.screening["volumes"]) == ([], []) and len(found.screening["slices"]) < 3
    assert f"in volume {volume} (" in found.warnings[-1]


@slow
def test_thick_voxels_under_a_sloping_coil_do_not_pass_for_motion(blockhead, shared, tmp_path):
    scan, _ = real_head(blockhead, shared)
    scan.data = (scan.data[:, :, ::2] + scan.data[:, :, 1::2]) / 2
    scan.affine = scan.affine @ np.diag([1, 1, 2, 1])
    assert info(blockhead, tmp_path, scan).motion["largest"] < 1.2


@slow
@pytest.mark.parametrize(
    "name, largest_move",
    [
        ("philips_b1000/dwi.nii.gz", 4),
        ("toshiba_b1500/tilted.nii.gz", 1),
        ("mrtrix_multishell/dwi.nii.gz", None),
        ("formats/nifti/dipy/small_101D.nii.gz", None),
        ("formats/nrrd/helix-DWI.nhdr", None),
        ("formats/pairs/dcm2niix_sagittal/sag.nii.gz", None),
    ],
)
def test_sound_real_scans_keep_every_sample(blockhead, shared, name, largest_move):
    found = json.loads(run(blockhead, "info", shared / "data" / name, "--json"))
    assert found["screening"] == CLEAN
    assert (found["motion"] and round(found["motion"]["largest"])) == largest_move
