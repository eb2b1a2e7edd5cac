"""Named bundles on a real head, and on copies of it that are turned, cut, flipped or hurt."""

import json
import subprocess
from types import SimpleNamespace

import nibabel as nib
import numpy as np
import pytest
from cli_support import report, run, voxels
from releases import read_rows
from scipy.spatial.transform import Rotation

pytestmark = pytest.mark.slow

CHOSEN = ["AF_L", "AF_R", "CC_BODY", "CC_MAJOR", "CST_L", "CST_R", "UF_L", "UF_R"]


def rows(folder):
    return {row["name"]: row for row in read_rows(folder / "bundles.csv")}


def solid(folder, name):
    return voxels(folder / "bundles" / f"{name}.nii.gz") > 0.5


def dice(one, other):
    return 2 * (one & other).sum() / (one.sum() + other.sum())


def nodes(folder, name):
    profile = [row for row in read_rows(folder / "profiles.csv") if row["name"] == name]
    return np.array([[float(row[axis]) for axis in "ras"] for row in profile])


@pytest.fixture(scope="module")
def head(blockhead, shared, tmp_path_factory):
    home, scan = tmp_path_factory.mktemp("real"), shared / "data/prisma_b2000/ortho.nii.gz"
    info, image = json.loads(run(blockhead, "info", scan, "--json")), nib.load(scan)
    samples, gradients = image.get_fdata(dtype=np.float32), np.array(info["gradients"])
    bundles = ["--model", "bundles", "--atlas", shared / "data/atlas_hcp1065", "--bundles", ",".join(CHOSEN)]

    def fit(name, *options, samples=samples, affine=image.affine, gradients=gradients):
        nib.save(nib.Nifti1Image(samples, affine), home / f"{name}.nii")
        np.savetxt(home / f"{name}.b", np.c_[gradients, info["bvals"]])
        inputs = [home / f"{name}.nii", "--grad", home / f"{name}.b"]
        run(blockhead, "fit", *inputs, *bundles, "--no-predicted", *options, "-o", home / name)
        return home / name

    positions = nib.affines.apply_affine(image.affine, np.moveaxis(np.indices(image.shape[:3]), 0, -1))
    return SimpleNamespace(
        fit=fit, plain=fit("plain"), samples=samples, affine=image.affine, gradients=gradients,
        bvals=np.array(info["bvals"]), positions=positions,
    )


def test_bundles_lie_on_their_sides_and_run_their_ways(head):
    table = rows(head.plain)
    assert {row["status"] for row in table.values()} <= {"found", "cut"}
    assert all(0.3 < float(row["fa"]) < 0.7 and 5e-4 < float(row["md"]) < 9e-4 for row in table.values())
    middle = nodes(head.plain, "CC_BODY")[50, 0]
    for name in ("AF", "CST", "UF"):
        left, right = (nodes(head.plain, f"{name}_{side}")[50, 0] for side in "LR")
        assert left + 10 < middle < right - 10
        assert table[f"{name}_L"]["course"] == table[f"{name}_R"]["course"]
    assert table["CST_L"]["course"] == "inferior to superior"
    assert np.all(np.diff(nodes(head.plain, "CST_L")[:, 2]) > 0)


def test_the_brain_has_its_stem_and_no_scalp(head):
    brain = voxels(head.plain / "mask.nii.gz") > 0
    assert report(head.plain)["automaticRegion"] == "brain"
    assert 1.1e6 < brain.sum() * abs(np.linalg.det(head.affine)) < 1.5e6
    # The scan ends in the pons, which is dim, and both corticospinal tracts must reach its last slice.
    assert solid(head.plain, "CST_L")[:, :, 0].any() and solid(head.plain, "CST_R")[:, :, 0].any()


def test_the_fiber_cup_is_told_that_it_is_no_brain(blockhead, shared, tmp_path):
    cup = shared / "data/fibercup"
    inputs = [cup / "acq-1_b-1500.nii.gz", "--grad", cup / "derived_b-1500.b", "-o", tmp_path / "fit"]
    command = [blockhead, "fit", *inputs, "--model", "bundles", "--atlas", shared / "data/atlas_hcp1065"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 2 and "does not seem to show a brain" in done.stderr
    assert not (tmp_path / "fit").exists()


def test_neither_seed_nor_threads_change_a_byte(head):
    other = head.fit("other", "--seed", 77, "--threads", 1)
    for path in head.plain.rglob("*.*"):
        if path.name != "report.json":
            assert path.read_bytes() == (other / path.relative_to(head.plain)).read_bytes(), path.name


@pytest.mark.parametrize("axis", "xyz")
def test_a_head_turned_by_a_right_angle_gives_the_same_bundles(head, axis):
    turn = Rotation.from_euler(axis, 90, degrees=True).as_matrix()
    affine = nib.affines.from_matvec(turn) @ head.affine
    turned = head.fit(f"turned-{axis}", affine=affine, gradients=head.gradients @ turn.T)
    for name, row in rows(turned).items():
        assert dice(solid(turned, name), solid(head.plain, name)) > 0.95
        assert float(row["fa"]) == pytest.approx(float(rows(head.plain)[name]["fa"]), rel=0.01)
        assert np.linalg.norm(nodes(turned, name) - nodes(head.plain, name) @ turn.T, axis=1).max() < 2
    assert "The head is turned by" in (turned / "report.html").read_text(encoding="utf-8")


def test_a_slab_says_what_it_cuts_and_what_it_misses(head):
    slices = slice(14, 24)
    affine = head.affine @ nib.affines.from_matvec(np.eye(3), [0, 0, slices.start])
    slab = head.fit("slab", samples=head.samples[:, :, slices], affine=affine)
    table = rows(slab)
    assert table["UF_L"]["status"] == "not found" and "field of view" in table["UF_L"]["reason"]
    assert table["UF_L"]["fa"] == ""
    assert table["CST_L"]["status"] == "cut" and 0.15 < float(table["CST_L"]["seen"]) < 0.35
    assert any("% of a brain" in warning for warning in report(slab)["warnings"])
    assert not any("% of a brain" in warning for warning in report(head.plain)["warnings"])
    for name in ("CST_L", "CST_R", "AF_L", "CC_BODY"):
        assert dice(solid(slab, name), solid(head.plain, name)[:, :, slices]) > 0.8


@pytest.mark.parametrize("axis", range(3))
def test_a_flipped_table_leaves_no_bundle_trusted(head, axis):
    flipped = head.fit(f"flipped-{axis}", gradients=head.gradients * np.where(np.arange(3) == axis, -1, 1))
    assert any("flipping the sign" in warning for warning in report(flipped)["warnings"])
    for row in rows(flipped).values():
        assert row["status"] == "not found" or (row["status"] == "doubtful" and "flipped" in row["reason"])


def test_a_mass_in_a_bundle_is_not_claimed_and_makes_it_doubtful(head):
    mass = np.linalg.norm(head.positions - nodes(head.plain, "CST_L")[60], axis=-1) < 15
    samples, white = head.samples.copy(), head.samples[solid(head.plain, "CST_L"), 0].mean()
    noise = np.random.RandomState(0).normal(0, report(head.plain)["sigma"], (2, mass.sum(), len(head.bvals)))
    samples[mass] = np.hypot(1.6 * white * np.exp(-1e-3 * head.bvals) + noise[0], noise[1])
    hurt = head.fit("mass", samples=samples)
    table = rows(hurt)
    assert table["CST_L"]["status"] == "doubtful" and "White matter is missing" in table["CST_L"]["reason"]
    assert solid(hurt, "CST_L")[mass].mean() < 0.05 < solid(head.plain, "CST_L")[mass].mean()
    assert table["CST_R"]["status"] == rows(head.plain)["CST_R"]["status"]
    assert dice(solid(hurt, "CST_R"), solid(head.plain, "CST_R")) > 0.95
