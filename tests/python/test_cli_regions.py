"""Regions and streamlines as FreeSurfer, 3D Slicer and other tools save them."""

import gzip
import json
import zipfile

import nibabel as nib
import numpy as np
import pytest
import small_head as head
from cli_support import refusal, report, run, voxels
from releases import read_rows
from scipy import ndimage
from scipy.spatial.transform import Rotation

# FreeSurfer's own voxel order, on a finer grid.
CORONAL = np.array([[-1.5, 0, 0, 58.2], [0, 0, 1.5, -72.2], [0, -1.5, 0, 50.2], [0, 0, 0, 1]])
MIRRORED = head.AFFINE @ nib.affines.from_matvec(np.diag([-1, 1, 1]), [head.SHAPE[0] - 1, 0, 0])
CENTER, SIZE = np.array([10, -5, 3]), np.array([40, 16, 8])
AXES = Rotation.from_euler("ZX", [30, 20], degrees=True).as_matrix()


@pytest.fixture(scope="module")
def tensor(blockhead, tmp_path_factory):
    return [blockhead, *head.write_scan(tmp_path_factory.mktemp("scan"))[:-1], "tensor", "--no-predicted"]


def region(tensor, folder, *options):
    run(*tensor, *options, "-o", folder / "fit")
    return voxels(folder / "fit/mask.nii.gz") > 0, " ".join(report(folder / "fit")["warnings"])


def labels_at(points):
    """Slabs 9 mm thick, numbered from 250 along x."""
    return np.where(np.abs(points[..., 1:]).max(-1) < 20.5, 250 + (points[..., 0] + 1.5) // 9, 0)


def write_box(path, system="LPS", **changes):
    flip = np.diag([-1, -1, 1] if system == "LPS" else [1, 1, 1])
    box = {"type": "ROI", "coordinateSystem": system, "size": SIZE.tolist()}
    box |= {"center": (flip @ CENTER).tolist(), "orientation": (flip @ AXES).ravel().tolist(), **changes}
    path.write_text(json.dumps({"markups": [{"type": "Fiducial"}, box]}))
    return path


def in_box():
    return (np.abs((head.centres() - CENTER) @ AXES) <= SIZE / 2).all(-1)


@pytest.mark.parametrize("name, kind", [("aseg.mgz", "i4"), ("aseg.mgh", "i2"), ("ASEG.MGZ", "f4")])
def test_several_labels_of_a_freesurfer_volume(tensor, tmp_path, name, kind):
    labels = labels_at(head.centres((70, 60, 90), CORONAL)).astype(kind)
    nib.save(nib.MGHImage(labels, CORONAL), saved := tmp_path / f"saved{name[-4:].lower()}")
    found, said = region(tensor, tmp_path, "--mask", saved.rename(tmp_path / name), "--label", "251,253,99")
    nearest = np.rint(nib.affines.apply_affine(np.linalg.inv(CORONAL), head.centres()))
    assert np.array_equal(found, np.isin(labels_at(nib.affines.apply_affine(CORONAL, nearest)), [251, 253]))
    assert "no voxel has the label 99" in said


def test_python_takes_several_labels(client):
    labels = labels_at(head.centres())
    mask = client.upload_mask(labels.astype("f4"), head.AFFINE)
    fit = head.upload(client).fit("tensor", mask=mask, label=np.array([251, 253]), sigma=head.SIGMA)
    assert np.array_equal(fit.map("fa").data > 0, np.isin(labels, [251, 253]))


@pytest.mark.parametrize("option, system", [("--roi", "LPS"), ("--roi", "RAS"), ("--mask", "LPS")])
def test_a_turned_box_from_slicer(tensor, tmp_path, option, system):
    found, _ = region(tensor, tmp_path, option, write_box(tmp_path / "R.mrk.json", system))
    assert np.array_equal(found, in_box())


def test_a_cohort_has_a_box_of_each_subjects_own(blockhead, tensor, tmp_path):
    (tmp_path / "study.csv").write_text(f"subject,dwi,grad,roi\none,{tensor[2]},{tensor[4]},one.mrk.json\n")
    counts = []
    for size in (SIZE, 2 * SIZE):
        write_box(tmp_path / "one.mrk.json", size=size.tolist())
        run(blockhead, "batch", tmp_path / "study.csv", "--model", "tensor", "-o", tmp_path / "out")
        counts += [report(found.parent)["voxels"] for found in (tmp_path / "out").rglob("report.json")]
    assert counts[0] == in_box().sum() < counts[1] / 4


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"type": "Line"}, "it holds 0"),
        ({"insideOut": True}, "inside out"),
        ({"size": [1, 2]}, "'size' must be 3 numbers"),
        ({"center": "here"}, "not a box as 3D Slicer saves one"),
    ],
)
def test_a_bad_box_is_refused(tensor, tmp_path, changes, message):
    box = write_box(tmp_path / "R.mrk.json", **changes)
    assert message in refusal(*tensor, "--roi", box, "-o", tmp_path / "fit")


@pytest.mark.parametrize(
    "change, warning",
    [
        (lambda mask: (ndimage.gaussian_filter(1.0 * mask, 1), head.AFFINE), "fractions"),
        (lambda mask: (mask, np.eye(4)), "same shape as the scan"),
        (lambda mask: (0.3 * mask, head.AFFINE), None),
        (lambda mask: (mask[::-1], MIRRORED), None),
    ],
    ids=["probabilities", "no place", "one fraction", "another voxel order"],
)
def test_a_doubtful_mask_is_named(tensor, tmp_path, change, warning):
    found, said = region(tensor, tmp_path, "--mask", head.write_image(tmp_path / "m.nii", *change(in_box())))
    if warning:
        assert "m.nii: the mask" in said and warning in said
    else:
        assert "m.nii" not in said and np.array_equal(found, in_box())


def write_trx(path, lines, real, whole, with_end, method):
    offsets = np.cumsum([0, *map(len, lines)])
    with zipfile.ZipFile(path, "w", method) as archive:
        archive.writestr("header.json", json.dumps({"NB_STREAMLINES": len(lines)}))
        archive.writestr("dpv/positions.float32", b"")
        archive.writestr(f"positions.3.{real}", np.vstack(lines).astype(real).tobytes())
        archive.writestr(f"offsets.{whole}", offsets[: None if with_end else -1].astype(whole).tobytes())
    return path


def test_trx_and_gzipped_trk_give_the_bundle_of_a_tck(tensor, tmp_path):
    lines = [line[: 60 - number % 7] for number, line in enumerate(head.head_lines("AF_R"))]
    plain = head.write_lines(tmp_path / "plain.trk", lines)
    (tmp_path / "zipped.trk.gz").write_bytes(gzip.compress(plain.read_bytes()))
    files = [
        head.write_lines(tmp_path / "usual.tck", lines),
        tmp_path / "zipped.trk.gz",
        write_trx(tmp_path / "half.trx", lines, "float16", "uint32", True, zipfile.ZIP_STORED),
        write_trx(tmp_path / "double.trx", lines, "float64", "uint64", False, zipfile.ZIP_DEFLATED),
    ]
    run(*tensor[:-2], "bundles", *(f"--tracts={file}" for file in files), "-o", tmp_path / "fit")
    rows = {row["name"]: row for row in read_rows(tmp_path / "fit/bundles.csv")}
    for name in ("zipped", "half", "double"):
        for value in ("volume", "length", "fa"):
            assert float(rows[name][value]) == pytest.approx(float(rows["usual"][value]), rel=0.01)
