"""Scans that the engine reads or makes for a client."""

import json
import subprocess

import nibabel
import numpy as np
import pytest
from blockhead_client import BadInputError
from blockhead_client.files import encode_files
from blockhead_client.transport import responses
from blockhead_client.v1 import engine_service_pb2 as service
from scenes import AFFINE, BVALS, GRADIENTS, SHAPE, SIGMA, upload

SAMPLES = np.random.default_rng(4).integers(1, 900, (*SHAPE, len(BVALS))).astype("<i2")
# AFFINE is left-handed and reverses only x, so FSL's vectors are along its voxel axes.
BVECS = (GRADIENTS * [-1, 1, 1]).T


def write_nifti(folder, name="dwi.nii.gz", bvecs=BVECS):
    nibabel.save(nibabel.Nifti1Image(SAMPLES, AFFINE), folder / name)
    np.savetxt(folder / "dwi.bval", BVALS)
    np.savetxt(folder / "dwi.bvecs", bvecs)
    return folder / name


def nrrd_header(data_file):
    table = [f"DWMRI_gradient_{i:04}:={-x} {-y} {z}" for i, (x, y, z) in enumerate(GRADIENTS)]
    fields = f"""NRRD0005
type: short
dimension: 4
space: left-posterior-superior
sizes: 14 12 10 22
space directions: (2,0,0) (0,-2,0) (0,0,2) none
kinds: space space space list
endian: little
encoding: raw
space origin: (-13,11,-9)
measurement frame: (1,0,0) (0,1,0) (0,0,1)
data file: {data_file}
modality:=DWMRI
DWMRI_b-value:=1000"""
    return "\n".join([fields, *table, ""])


def assert_is_the_scan(scan):
    np.testing.assert_array_equal(scan.data, SAMPLES)
    np.testing.assert_allclose(scan.affine, AFFINE, atol=1e-6)
    np.testing.assert_allclose(scan.bvals, BVALS)
    np.testing.assert_allclose(scan.gradients, GRADIENTS, atol=1e-9)
    assert scan.warnings == []


@pytest.mark.parametrize("name", ["dwi.nii", "dwi.nii.gz", "dwi.hdr", "dwi.img", "dwi.img.gz"])
def test_nifti_is_read_with_the_files_beside_it(client, tmp_path, name):
    assert_is_the_scan(client.read_scan(write_nifti(tmp_path, name)))


def test_named_tables_win(client, tmp_path):
    path = write_nifti(tmp_path, bvecs=-BVECS)
    (tmp_path / "tables").mkdir()
    np.savetxt(tmp_path / "tables" / "dwi.bvecs", BVECS)
    np.savetxt(tmp_path / "grad", np.column_stack([GRADIENTS, BVALS]))
    assert_is_the_scan(client.read_scan(path, bvec=tmp_path / "tables" / "dwi.bvecs"))
    assert_is_the_scan(client.read_scan(path, grad=tmp_path / "grad"))


@pytest.mark.parametrize("data_file", ["é b.raw", "./é b.raw", "../in/é b.raw", "{}/é b.raw"])
def test_a_detached_nrrd_brings_its_data(client, tmp_path, monkeypatch, data_file):
    folder = tmp_path / "in"
    folder.mkdir()
    (folder / "é b.raw").write_bytes(SAMPLES.tobytes("F"))
    (folder / "dwi.nhdr").write_text(nrrd_header(data_file.format(folder)), "utf-8")
    monkeypatch.chdir(folder)
    assert_is_the_scan(client.read_scan(folder / "dwi.nhdr"))
    assert_is_the_scan(client.read_scan("dwi.nhdr"))


def test_the_engine_reads_only_what_was_sent(client, tmp_path):
    on_disk = write_nifti(tmp_path)
    (tmp_path / "dwi.raw").write_bytes(SAMPLES.tobytes("F"))
    header = str(tmp_path / "dwi.nhdr")
    for scan, files, message in [
        (str(on_disk), {}, "no such file was sent"),
        (str(on_disk), {str(on_disk): on_disk.read_bytes()}, "no gradient table was found"),
        (header, {header: nrrd_header("dwi.raw").encode()}, "dwi.raw is missing"),
        ("a.nhdr", {"a.nhdr": nrrd_header(tmp_path / "dwi.raw").encode()}, "dwi.raw is missing"),
    ]:
        requests = [service.ReadScanRequest(names={"scan": scan})]
        requests += [service.ReadScanRequest(file=piece) for piece in encode_files(files)]
        with pytest.raises(BadInputError, match=message):
            list(responses(client._transport, "ReadScan", requests))


def test_faults_name_the_file_and_no_command_line_flag(client, tmp_path):
    path = write_nifti(tmp_path, bvecs=BVECS / 2)
    with client.upload_scan(SAMPLES, AFFINE, BVALS, GRADIENTS / 2) as uploaded:
        for warning in (client.read_scan(path).warnings[0], uploaded.warnings[0]):
            assert "a table of unit vectors keeps them" in warning
    (tmp_path / "dwi.bval").unlink()
    with pytest.raises(BadInputError, match="dwi.bval. Give bval and bvec, or grad"):
        client.read_scan(path)
    with pytest.raises(BadInputError, match="nope.bval: the file cannot be read"):
        client.read_scan(path, bval=tmp_path / "nope.bval")
    path.write_bytes(write_nifti(tmp_path).read_bytes()[:9000])
    with pytest.raises(BadInputError, match="dwi.nii.gz: .*truncated"):
        client.read_scan(path)


def test_a_phantom_is_the_command_lines(client, blockhead, tmp_path):
    options = ["--b-value", "2000", "--sigma", "5", "--seed", "3", "--tissue"]
    subprocess.run([blockhead, "phantom", "cross60", *options, "-o", tmp_path], check=True)
    phantom = client.phantom(b_value=2000, sigma=5, seed=3, tissue=True)
    written = client.read_scan(tmp_path / "dwi.nii.gz")
    for name in ("data", "affine", "bvals", "gradients"):
        np.testing.assert_allclose(getattr(phantom, name), getattr(written, name), atol=1e-12)
    np.testing.assert_array_equal(phantom.mask, nibabel.load(tmp_path / "mask.nii.gz").dataobj)
    truth = json.loads((tmp_path / "truth.json").read_text())["blocks"]
    assert [list(block.center) for block in phantom.blocks] == [block["center"] for block in truth]
    with pytest.raises(BadInputError, match="cross60"):
        client.phantom("nope")


def test_a_mask_that_overhangs_the_scan_warns_in_that_fit_alone(client):
    with upload(client, SAMPLES) as scan, client.upload_mask(np.ones((28, 12, 10)), AFFINE) as mask:
        assert "50% of the mask lies outside" in scan.fit(model="tensor", sigma=SIGMA, mask=mask).warnings[0]
        assert "mask" not in "".join(scan.fit(model="tensor", sigma=SIGMA).warnings)


def test_an_engine_bundled_beside_the_package_is_found(open_client, blockhead, monkeypatch):
    monkeypatch.delenv("BLOCKHEAD_ENGINE", raising=False)
    monkeypatch.setattr("blockhead_client.engine_search._BUNDLED", blockhead.parent)
    with open_client() as client:
        assert client.models()
