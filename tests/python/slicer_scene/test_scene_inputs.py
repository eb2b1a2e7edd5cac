"""Scans and regions, from nodes to the engine."""

import gzip
import json
import subprocess
import sys

import nibabel as nib
import numpy as np
import pytest
import scene_support as s
import scenes
from cli_support import run, voxels
from scene_support import slicer
from vtk.util.numpy_support import vtk_to_numpy

from BlockheadLib import FitRequest, UserError


def fitted_voxels(logic, dwi, **region):
    fit = logic.fit(FitRequest(dwi, model="tensor", sigma=scenes.SIGMA, **region))
    return (
        np.asarray(nib.Nifti1Image.from_bytes(gzip.decompress(fit.record.files["mask.nii.gz"])).dataobj) > 0
    )


def inside(roi):
    frame = s.to_world(roi) @ slicer.util.arrayFromVTKMatrix(roi.GetObjectToNodeMatrix())
    local = s.voxel_centres(np.linalg.inv(frame) @ s.PARENT @ s.AFFINE)
    return (np.abs(local) <= np.array(roi.GetSize()) / 2).all(axis=-1)


@pytest.mark.slow
def test_blocks_land_on_the_truth_in_world_coordinates(logic):
    fit = logic.fit(FitRequest(s.add_dwi(), roi=s.add_roi()))

    assert fit.summary.block_count == 2
    assert fit.summary.aicc < fit.summary.tensor_aicc
    for number, bar in enumerate(s.BARS, 1):
        assert s.farthest(s.world_points(fit.model, number), s.true_corners(bar, s.PARENT)) < 0.3
        colours = s.cell_values(fit.model, "direction")[s.cell_values(fit.model, "block") == number]
        assert np.abs(colours / 255 - np.abs(s.true_fibre(bar, s.PARENT))).max() < 0.03
        assert fit.measurements["fa"].values[number - 1] == pytest.approx(bar[2], abs=0.03)


@pytest.mark.parametrize("scale", [(1, 1, 1), (1.2, 1.2, 1.2), (-1, 1, 1), (1.5, 0.8, 1)])
def test_an_roi_selects_the_voxels_inside_it_however_it_is_transformed(logic, scale):
    dwi, roi = s.add_dwi(), s.add_roi(size=(18, 12, 9))
    centre = slicer.util.arrayFromVTKMatrix(roi.GetObjectToNodeMatrix())[:3, 3]
    s.put_under(roi, s.pose((5, 20, 0), centre, scale) @ s.pose((0, 0, 0), -centre))

    assert 100 < inside(roi).sum() < 500
    assert np.array_equal(fitted_voxels(logic, dwi, roi=roi), inside(roi))


def test_a_label_map_on_another_grid_under_another_transform(logic):
    dwi, elsewhere = s.add_dwi(), s.pose((70, 0, 10), (5, 5, 5))
    labels = s.bar_voxels(s.BARS[0]) + 7 * s.bar_voxels(s.BARS[1])
    thirds = labels.repeat(3, 0).repeat(3, 1).repeat(3, 2)
    affine = np.linalg.inv(elsewhere) @ s.PARENT @ s.AFFINE @ s.pose((0, 0, 0), [-1 / 3] * 3, [1 / 3] * 3)
    node = s.put_under(s.add_volume("LabelMapVolume", "labels", thirds, affine), elsewhere)
    roi = s.add_roi(size=(10, 30, 30))

    assert np.array_equal(fitted_voxels(logic, dwi, label_map=node), labels > 0)
    assert np.array_equal(fitted_voxels(logic, dwi, label_map=node, label=7), labels == 7)
    assert np.array_equal(fitted_voxels(logic, dwi, label_map=node, roi=roi), (labels > 0) & inside(roi))
    with pytest.raises(UserError, match="no voxel with the label 3"):
        logic.start_fit(FitRequest(dwi, label_map=node, label=3))


def test_segments_by_id_or_name_or_all(logic):
    dwi, node, ids = s.add_dwi(), s.add("Segmentation", "segments"), []
    with pytest.raises(UserError, match="has no segments"):
        logic.start_fit(FitRequest(dwi, segmentation=node))
    for name, bars in [("long", s.BARS[:1]), ("short", s.BARS[1:]), ("blank", [])]:
        image = s.fill(slicer.vtkOrientedImageData(), s.bar_voxels(*bars)[2:, 1:, 3:], first=(2, 1, 3))
        image.SetImageToWorldMatrix(slicer.util.vtkMatrixFromArray(s.PARENT @ s.AFFINE))
        ids.append(node.AddSegmentFromBinaryLabelmapRepresentation(image, name))

    for chosen, bars in [(["short"], s.BARS[1:]), (ids[:2], s.BARS), ([], s.BARS)]:
        assert np.array_equal(
            fitted_voxels(logic, dwi, segmentation=node, segments=chosen), s.bar_voxels(*bars)
        )
    for chosen, words in [(["blank"], "are empty"), (["other"], "no segment 'other'")]:
        with pytest.raises(UserError, match=words):
            logic.start_fit(FitRequest(dwi, segmentation=node, segments=chosen))


def test_a_warp_is_refused_unless_scan_and_region_share_it(logic):
    dwi = s.add_dwi()
    labels = s.put_under_warp(s.add_volume("LabelMapVolume", "labels", s.bar_voxels(*s.BARS), s.AFFINE))
    with pytest.raises(UserError, match="non-linear transform lies between 'labels' and 'dwi'"):
        logic.start_fit(FitRequest(dwi, label_map=labels))

    dwi.SetAndObserveTransformNodeID(labels.GetTransformNodeID())
    assert np.array_equal(fitted_voxels(logic, dwi, label_map=labels), s.bar_voxels(*s.BARS))


def test_unusable_rois_are_explained(logic):
    dwi, inverted = s.add_dwi(), s.add_roi()
    inverted.SetInsideOut(True)
    far = s.put_under(s.add_roi(), s.pose((0, 0, 0), (500, 0, 0)))
    for roi, words in [(s.add("MarkupsROI", "new"), "no size yet"), (inverted, "inside out"), (far, "scan")]:
        with pytest.raises(UserError, match=words):
            logic.fit(FitRequest(dwi, roi=roi))
    assert logic.status.state == "failed" and not logic.fits


def test_an_empty_selector_and_a_bad_table_are_explained(logic):
    assert "No diffusion scan is loaded" in logic.scan_problem(None)
    plain = s.add_volume("ScalarVolume", "first volume", s.bar_voxels(), s.AFFINE)
    assert "'first volume'" in logic.scan_problem(None) and "NIfTI" in logic.scan_problem(None)
    assert "no gradient table" in logic.scan_problem(plain)
    assert "holds no image" in logic.scan_problem(s.add("DiffusionWeightedVolume", "blank"))

    dwi = s.add_dwi()
    assert logic.scan_problem(dwi) is None
    dwi.SetBValue(4, float("nan"))
    assert "Volume 4 of 'dwi'" in logic.scan_problem(dwi)
    dwi.SetNumberOfGradients(9)
    with pytest.raises(UserError, match="22 volumes but 9 gradients"):
        logic.start_fit(FitRequest(dwi))


def test_an_lps_scan_without_a_measurement_frame_is_doubted(logic):
    dwi = s.add_dwi()
    dwi.SetAttribute("space", "left-posterior-superior")
    assert logic.scan_warnings(dwi) == []
    dwi.SetMeasurementFrameMatrix(slicer.util.vtkMatrixFromArray(np.eye(4)))
    assert "measurement frame" in logic.fit(FitRequest(dwi, model="tensor")).summary.warnings[0]


@pytest.mark.slow
def test_the_sample_phantom_and_its_nifti_files_give_the_same_node(logic, blockhead, tmp_path):
    run(blockhead, "phantom", "cross60", "-o", tmp_path / "made")
    path = tmp_path / "made" / "dwi.nii.gz"
    info = json.loads(run(blockhead, "info", path, "--json"))
    sample, mask = logic.load_phantom()

    for dwi in (sample, logic.import_scan(str(path))):
        assert logic.scan_problem(dwi) is None
        assert np.array_equal(slicer.util.arrayFromVolume(dwi).swapaxes(0, 2), voxels(path))
        assert np.allclose(vtk_to_numpy(dwi.GetDiffusionGradients()), info["gradients"], atol=1e-5)
        assert np.allclose(vtk_to_numpy(dwi.GetBValues()), info["bvals"], atol=0.1)
    assert np.array_equal(slicer.util.arrayFromVolume(mask).T, voxels(path.with_name("mask.nii.gz")))
    with pytest.raises(UserError, match="absent.nii"):
        logic.import_scan(str(tmp_path / "absent.nii"))


@pytest.mark.skipif(not s.IS_REAL_MRML, reason="Slicer's NRRD reader is not importable.")
def test_a_nrrd_from_slicers_reader_gives_the_command_lines_blocks(logic, blockhead, tmp_path):
    def vectors(columns):
        return " ".join("({!r},{!r},{!r})".format(*column) for column in (columns.T * [-1, -1, 1]).tolist())

    header = [
        "NRRD0005\ntype: short\ndimension: 4\nspace: left-posterior-superior\nendian: little\nencoding: raw",
        "sizes: {} {} {} 22\nkinds: space space space list".format(*s.SHAPE),
        f"space directions: {vectors(s.AFFINE[:3, :3])} none\nspace origin: {vectors(s.AFFINE[:3, 3:])}",
        f"measurement frame: {vectors(s.FRAME[:3, :3])}\nmodality:=DWMRI\nDWMRI_b-value:=1000",
    ]
    for index, gradient in enumerate((scenes.GRADIENTS @ s.FRAME[:3, :3]).tolist()):
        header.append("DWMRI_gradient_{:04}:={!r} {!r} {!r}".format(index, *gradient))
    path = tmp_path / "dwi.nrrd"
    path.write_bytes(
        "\n".join([*header, "\n"]).encode() + scenes.noisy(s.clean_signal()).astype("<i2").tobytes("F")
    )
    run(blockhead, "fit", path, "-o", tmp_path / "cli")

    dwi, reader = s.add("DiffusionWeightedVolume", "dwi"), s.add("NRRDStorage", "reader")
    reader.SetFileName(str(path))
    assert reader.ReadData(dwi)
    fit = logic.fit(FitRequest(dwi))
    logic.export(fit, tmp_path / "slicer")

    ours, theirs = (
        json.loads((tmp_path / n / "model.json").read_text())["blocks"] for n in ("slicer", "cli")
    )
    assert len(ours) == len(theirs) == 2
    for one, other in zip(ours, theirs):
        for field in other:
            assert np.allclose(one[field], other[field], rtol=1e-4, atol=1e-6), field
    assert s.farthest(s.world_points(fit.model, 1), s.true_corners(s.BARS[0], np.eye(4))) < 0.3


def test_loading_the_package_imports_neither_grpc_nor_protobuf():
    code = f"""import sys
sys.path[:] = {sys.path!r}
import mrml_stand_in
sys.modules["slicer"] = mrml_stand_in
import BlockheadLib
BlockheadLib.BlockheadLogic().missing_packages()
print([name for name in ("grpc", "google.protobuf", "qt") if name in sys.modules])"""
    assert subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").strip() == "[]"
