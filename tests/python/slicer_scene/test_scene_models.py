"""Any model's maps and peaks in the scene; streamlines as a start; and comparing fits."""

from dataclasses import replace

import numpy as np
import pytest
import scene_support as s
from blockhead_client import Image
from scene_support import folder_of, reopen, slicer
from vtk.util.numpy_support import vtk_to_numpy

from BlockheadLib import FitRequest, UserError
from BlockheadLib.mrml.nodes import read_matrix
from BlockheadLib.results.map_kinds import unasked_maps
from BlockheadLib.results.peak_field import MOST_LINES, PeakField


@pytest.fixture
def tensor(logic, fit):
    return logic.fit(FitRequest(fit.dwi, roi=s.nodes("MarkupsROI")[0], model="tensor"))


def along(ends, direction):
    steps = ends[:, 1] - ends[:, 0]
    return np.abs(steps @ direction) / np.linalg.norm(steps, axis=1) / np.linalg.norm(direction)


def in_bar(ends, bar):
    voxels = np.linalg.solve(s.PARENT @ s.AFFINE, np.c_[ends.mean(axis=1), np.ones(len(ends))].T)[:3]
    return s.bar_voxels(bar)[tuple(np.rint(voxels).astype(int))] > 0


def test_a_tensor_fit_shows_the_true_fibres_before_and_after_saving(logic, tensor, tmp_path):
    def check(fit):
        [volume] = s.nodes("DiffusionTensorVolume")
        frame = (s.to_world(volume) @ read_matrix(volume.GetMeasurementFrameMatrix))[:3, :3]
        tensors = frame @ slicer.util.arrayFromVolume(volume).swapaxes(0, 2) @ frame.T
        ends, colours = s.line_ends(fit.peaks.model), s.cell_values(fit.peaks.model, "direction") / 255
        for bar in s.BARS:
            fibre, inside = s.true_fibre(bar, s.PARENT), in_bar(ends, bar)
            assert np.abs(np.linalg.eigh(tensors[bar[0]])[1][..., 2] @ fibre).min() > 0.97
            assert inside.sum() == s.bar_voxels(bar).sum() and along(ends[inside], fibre).min() > 0.97
            assert np.abs(colours[inside].mean(axis=0) - np.abs(fibre)).max() < 0.03
        assert np.allclose(read_matrix(volume.GetIJKToRASMatrix), s.AFFINE, atol=1e-4)
        rgb = slicer.util.arrayFromVolume(logic.map_volume(fit, "colour_fa")).swapaxes(0, 2)[bar[0]] / 255
        assert np.abs(rgb.mean(axis=(0, 1, 2)) - bar[2] * np.abs(s.true_fibre(bar, np.eye(4)))).max() < 0.03
        assert fit.main_map == "fa" and len(s.nodes("DiffusionWeightedVolume")) == 1
        parts = volume, fit.peaks.model, fit.model, logic.map_volume(fit, "fa")
        assert {folder_of(node) for node in parts} == {"dwi tensor"}

    check(tensor)
    blocks, reopened = reopen(logic, tmp_path)
    check(reopened)
    assert blocks.main_map is None and not len(blocks.peaks) and folder_of(blocks.table) == "dwi blocks"


def test_a_csd_fit_shows_its_peaks_and_leaves_its_fod_until_asked(logic, fit):
    csd = logic.fit(FitRequest(fit.dwi, roi=s.nodes("MarkupsROI")[0], model="csd"))
    ends = s.line_ends(csd.peaks.model)
    true = along(ends[in_bar(ends, s.BARS[0])], s.true_fibre(s.BARS[0], s.PARENT)) > 0.95
    assert true.sum() == s.bar_voxels(s.BARS[0]).sum() and not s.nodes("VectorVolume")
    peaks = logic.map_volume(csd, "peaks")
    assert np.isfinite(slicer.util.arrayFromVolume(peaks)).sum() == 3 * len(ends)
    assert folder_of(peaks) == "dwi csd"


@pytest.mark.parametrize(
    "model, options",
    [
        ("sticks", {}),
        ("sticks-em", {}),
        ("tissue", {"chain-length": 200}),
        ("mesoft", {"proposals": 3000, "min-segments": 3}),
    ],
)
def test_a_companion_fit_shows_the_true_fibres_and_is_ranked_after_saving(
    logic, fit, tmp_path, model, options
):
    logic.fit(FitRequest(fit.dwi, roi=s.nodes("MarkupsROI")[0], model=model, options=options))
    blocks, companion = reopen(logic, tmp_path)
    ends = s.line_ends(companion.peaks.model)
    true = along(ends[in_bar(ends, s.BARS[0])], s.true_fibre(s.BARS[0], s.PARENT)) > 0.95
    assert true.sum() >= 0.9 * s.bar_voxels(s.BARS[0]).sum()
    assert folder_of(logic.map_volume(companion, companion.main_map)) == f"dwi {model}"
    assert list(companion.tracts.models) == (["tracts"] if model == "mesoft" else [])
    assert list(companion.tables) == (["white_matter"] if model == "tissue" else [])
    assert logic.compare().fits == [blocks, companion]


def test_a_slice_shows_one_layer_of_peaks_until_they_are_hidden(fit, tensor):
    fit.set_visible(False)
    plane = s.PARENT @ s.pose((12, -18, 25))
    plane[:, 3] = s.PARENT @ s.AFFINE @ [0, 0, 4.3, 1]
    view = s.add("Slice", "Red")
    view.GetSliceToRAS().DeepCopy(plane.ravel().tolist())
    view.UpdateMatrices()

    ends = s.line_ends(s.model_named("fibres in Red"))
    assert np.abs((ends - plane[:3, 3]) @ plane[:3, 2]).max() < 1e-3
    for bar in s.BARS:
        inside = in_bar(ends, bar)
        assert inside.sum() == s.bar_voxels(bar)[:, :, 4].sum()
        assert along(ends[inside], s.true_fibre(bar, s.PARENT)).min() > 0.97
    tensor.peaks.show(False)
    assert s.model_named("fibres in Red") is None and not tensor.peaks.model.GetDisplayNode().GetVisibility()


def test_a_large_field_is_thinned_evenly_to_its_strong_voxels_and_keeps_their_crossings():
    peaks = np.tile(np.float32([1, 0, 0, 0, 0.5, 0, np.nan, np.nan, np.nan]), (50, 40, 40, 1))
    peaks[40:] /= 2
    lines = PeakField.of(peaks).lines(np.eye(4), np.eye(4))
    ends = vtk_to_numpy(lines.GetPoints().GetData()).reshape(-1, 2, 3)
    centres, counts = np.unique(ends.mean(axis=1).round(3), axis=0, return_counts=True)
    assert len(ends) <= MOST_LINES and len(centres) == 20**3 and set(counts) == {2}
    assert np.allclose(np.linalg.norm(ends[:2, 1] - ends[:2, 0], axis=1), [1.8, 0.9])


def test_maps_are_chosen_and_typed_by_name_and_size(fit):
    sizes = {
        "predicted": 30,
        "nll": 1,
        "fod": 45,
        "peaks": 3,
        "afd": 1,
        "colour_fa": 3,
        "x_rgb": 3,
        "tensor": 6,
    }
    assert unasked_maps(sizes) == ["afd", "colour_fa", "x_rgb", "tensor"]
    volume = fit.map_nodes.add(
        "x_rgb", Image(np.broadcast_to(np.float32([1.5, 0.2, np.nan]), (2, 2, 2, 3)), s.AFFINE)
    )
    assert slicer.util.arrayFromVolume(volume)[0, 0, 0].tolist() == [255, 51, 0]
    assert volume.GetVoxelVectorType() == volume.VoxelVectorTypeColorRGB
    assert volume.GetDisplayNode().GetWindow() == 255 and np.allclose(s.to_world(volume), s.PARENT)


def test_streamlines_reach_the_engine_through_their_own_transform(logic, fit):
    own = s.pose((70, -20, 10), (50, 60, -30))
    centres = s.voxel_centres(np.linalg.inv(own) @ s.PARENT @ s.AFFINE)
    model = s.put_under(s.add_lines([centres[3:13, j, k] for j in range(3, 6) for k in range(3, 7)]), own)
    request = FitRequest(fit.dwi, roi=s.nodes("MarkupsROI")[0], tracts=model)
    assert logic.fit(request).report()["initialBlocks"] == 1

    with pytest.raises(UserError, match="has no lines"):
        logic.fit(replace(request, tracts=fit.model))
    s.put_under_warp(model)
    with pytest.raises(UserError, match="non-linear"):
        logic.fit(request)


def test_fits_of_a_reopened_scene_are_ranked_until_one_of_them_goes(logic, tensor, tmp_path):
    logic.compare()
    blocks, tensor = reopen(logic, tmp_path)
    assert s.nodes("LabelMapVolume")[0].GetDisplayNode().GetColorNode().GetColorName(1) == "dwi blocks"
    comparison = logic.compare([tensor, blocks])
    assert comparison.fits == [blocks, tensor] and len(s.nodes("PlotChart")) == 1
    series = comparison.chart.GetNthPlotSeriesNode(0)
    bars = vtk_to_numpy(series.GetTableNode().GetTable().GetColumnByName(series.GetYColumnName()))
    assert bars.tolist() == [0, tensor.summary.aicc - blocks.summary.aicc]
    labels = slicer.util.arrayFromVolume(comparison.best_model)
    assert np.array_equal(labels > 0, slicer.util.arrayFromVolume(logic.map_volume(blocks, "nll")) != 0)
    assert np.allclose(s.to_world(comparison.best_model), s.PARENT, atol=1e-4)
    comparison.save_report(tmp_path / "report.html")
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "dwi tensor" in html and "not the scan" not in html
    slicer.mrmlScene.RemoveNode(blocks.dwi)
    comparison = logic.compare()

    with pytest.raises(UserError, match="at least two"):
        logic.compare([blocks, blocks])
    whole = logic.fit(FitRequest(s.add_dwi(), model="tensor"))
    with pytest.raises(UserError, match="cannot be compared: their masks differ"):
        logic.compare()
    logic.remove_fit(whole)
    assert comparison.is_current
    logic.remove_fit(tensor)
    assert not (comparison.is_current or s.nodes("PlotChart") or s.nodes("LabelMapVolume"))
