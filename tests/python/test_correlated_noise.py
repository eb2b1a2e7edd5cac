"""Denoised and upsampled scans, and signals too sharp for the noise's estimate, against their truth."""

import json

import nibabel as nib
import numpy as np
import pytest
import wet_bar as bar
from cli_support import report, run, voxels
from releases import read_rows
from scipy.ndimage import gaussian_filter
from wet_bar import shell, undirected

pytestmark = pytest.mark.slow

SIGMA = 35
TABLE = np.vstack([undirected(0, 2), shell(1000, 32)])


def dry_bar(table=TABLE):
    clean = np.empty((16, 12, 11, len(table)))
    clean[:] = 1000 * np.exp(-table[:, 3] * bar.TISSUE_MD)
    clean[3:13, 4:8, 3:7] = bar.signal(table)[bar.BAR][0, 0, 0]
    return clean


def smooth(scan):
    image = nib.load(scan)
    blurred = gaussian_filter(image.get_fdata(dtype="f4"), (0.7, 0.7, 0.7, 0))
    nib.save(nib.Nifti1Image(blurred, image.affine), scan)


def mrtrix(command, *options):
    def step(scan):
        run(command, scan, *options, scan.with_name("next.nii"))
        scan.with_name("next.nii").replace(scan)

    return step


DENOISE, CUBIC = mrtrix("dwidenoise"), mrtrix("mrgrid", "regrid", "-voxel", 1.25)
COPIES = {
    "denoised": [DENOISE],
    "cubic": [CUBIC],
    "linear": [mrtrix("mrgrid", "regrid", "-voxel", 1.1, "-interp", "linear")],
    "sinc": [mrtrix("mrgrid", "regrid", "-voxel", 1.5, "-interp", "sinc")],
    "smoothed": [smooth],
    "denoised and upsampled": [DENOISE, CUBIC],
}


@pytest.fixture
def fit(blockhead, tmp_path):
    def fit(name, steps=(), *options, table=TABLE, clean=None, sigma=SIGMA):
        bar.write_scan(tmp_path, table, sigma, dry_bar(table) if clean is None else clean)
        for step in steps:
            step(tmp_path / "dwi.nii")
        run(blockhead, "fit", tmp_path / "dwi.nii", "-o", tmp_path / name, *options)
        return tmp_path / name

    return fit


def test_a_raw_scan_is_taken_as_it_is(fit):
    found = report(fit("raw"))
    assert (found["blocks"], found["redundancy"], found["denoised"], found["warnings"]) == (1, 1, False, [])


@pytest.mark.parametrize("copy", COPIES)
def test_a_processed_bar_is_still_a_bar_and_no_surer_than_the_original(fit, copy):
    [original], folder = read_rows(fit("raw") / "blocks.csv"), fit("copy", COPIES[copy])
    blocks = read_rows(folder / "blocks.csv")
    assert len(blocks) <= 3
    assert float(blocks[0]["fa"]) == pytest.approx(bar.FA, abs=0.03)
    assert float(blocks[0]["fa_error"]) > 0.5 * float(original["fa_error"])
    assert "correlated" in " ".join(report(folder)["warnings"])
    assert report(folder)["denoised"] == (DENOISE in COPIES[copy])


@pytest.mark.parametrize(("step", "error"), [(DENOISE, 0.3), (CUBIC, 0.1)])
def test_the_level_is_the_original_one(fit, step, error):
    assert report(fit("copy", [step], "--model", "tensor"))["sigma"] == pytest.approx(SIGMA, rel=error)


def test_a_given_level_keeps_the_allowance_unless_it_is_high_enough_to_cover_it(fit):
    estimated = report(fit("estimated", [CUBIC], "--model", "tensor"))
    same = report(fit("same", [CUBIC], "--model", "tensor", "--sigma", estimated["sigma"]))
    high = report(fit("high", [CUBIC], "--model", "tensor", "--sigma", 3 * estimated["sigma"]))
    assert same["redundancy"] == estimated["redundancy"] > 1.8
    assert high["redundancy"] == 1


def test_the_background_follows_the_samples_as_given_and_not_as_blurred(fit, tmp_path):
    folder = fit("copy", [COPIES["sinc"][0]])
    baselines = voxels(tmp_path / "dwi.nii")[..., :2].mean(-1)
    assert np.std(voxels(folder / "predicted.nii.gz")[..., 0] - baselines) < 0.02 * SIGMA


def test_the_ranking_of_an_upsampled_scan_does_not_count_its_samples_as_independent(blockhead, fit):
    def ranking(name, steps):
        folders = [fit(f"{name}-{model}", steps, "--model", model) for model in ("tensor", "blocks")]
        return json.loads(run(blockhead, "compare", *folders, "--json"))

    original, copy = ranking("raw", []), ranking("copy", [CUBIC])
    best, second = copy["fits"]
    assert best["model"] == "blocks" and "adjustedAicc" not in original["fits"][0]
    assert second["deltaAicc"] == pytest.approx(second["adjustedAicc"] - best["adjustedAicc"])
    # There are four times the samples, and a raw scan is allowed a redundancy of two.
    assert 1 < second["deltaAicc"] / original["fits"][1]["deltaAicc"] < 2.2
    assert second["aicc"] - best["aicc"] > 3.5 * original["fits"][1]["deltaAicc"]
    assert "worth one" in copy["warnings"][0]


def fibres(table, *axes):
    cosines = table[:, :3] @ np.transpose(axes)
    signal = 1000 * np.exp(-table[:, 3:] * (3e-4 + 1.4e-3 * cosines**2)).mean(1)
    return np.broadcast_to(signal, (*bar.SHAPE, len(table)))


SHARP = {
    "two shells": ([shell(700), shell(2850)], [(1, 0, 0)]),
    "one high shell": ([shell(3000)], [(0.6, 0.8, 0)]),
    "twelve directions": ([shell(1400, 12)], [(0, 0, 1)]),
    "sixty directions and a crossing": ([shell(3000, 60)], [(1, 0, 0), (0, 0.6, 0.8)]),
    "a jittered shell": ([shell(1000, jitter=24)], [(1, 0, 0), (0, 1, 0), (0, 0, 1)]),
}


@pytest.mark.parametrize("case", SHARP)
@pytest.mark.parametrize("sigma", [5, 40])
def test_bright_white_matter_is_not_taken_for_noise(fit, case, sigma):
    parts, axes = SHARP[case]
    table = np.vstack([undirected(0, 1), *parts])
    found = report(fit("fit", [], "--model", "tensor", table=table, clean=fibres(table, *axes), sigma=sigma))
    assert found["sigma"] == pytest.approx(sigma, rel=0.12)
    assert (found["redundancy"], found["denoised"]) == (1, False)


def test_an_upsampled_head_keeps_its_bundles_fa(blockhead, shared, tmp_path):
    def fa(scan):
        atlas, folder = shared / "data" / "atlas_hcp1065", tmp_path / scan.stem
        run(blockhead, "fit", scan, "--model", "bundles", "--atlas", atlas, "--no-predicted", "-o", folder)
        return np.array([float(row["fa"]) for row in read_rows(folder / "bundles.csv")])

    head, original, copy = shared / "data" / "prisma_b2000", tmp_path / "original.mif", tmp_path / "copy.mif"
    run("mrconvert", head / "roll.nii.gz", "-fslgrad", head / "roll.bvec", head / "roll.bval", original)
    run("mrgrid", original, "regrid", "-voxel", 2.1, copy)
    np.testing.assert_allclose(fa(copy), fa(original), rtol=0.03)


@pytest.mark.parametrize("parts", [[shell(3000, 12)], [shell(3000, 24)], [shell(1000, 12)]])
def test_sharp_edges_in_a_bright_scan_are_not_taken_for_correlated_noise(fit, parts):
    table = np.vstack([undirected(0, 1), *parts])
    found = report(fit("fit", [], "--model", "tensor", table=table, clean=bar.signal(table), sigma=3))
    assert "correlated" not in " ".join(found["warnings"])
