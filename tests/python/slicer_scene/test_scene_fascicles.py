"""Fascicles, curved blocks and undetermined values in the scene."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import scene_support as s
import scenes
from blockhead_client import Block
from cli_support import contents
from scene_support import slicer
from vtk.util.numpy_support import vtk_to_numpy

from BlockheadLib import FitRequest, UserError
from BlockheadLib.results.record_text import encode_record

RADIUS, THICKNESS = 16, 4
AWKWARD_NAME = '=1+1; "Forceps" 100%3B <major>, é:束'


def reopened(logic, tmp_path):
    assert slicer.mrmlScene.WriteToMRB(str(tmp_path / "again.mrb"))
    slicer.mrmlScene.Clear(0)
    assert slicer.mrmlScene.ReadFromMRB(str(tmp_path / "again.mrb"), False)
    return logic.fits[0]


def cells(table, name):
    column = table.GetTable().GetColumnByName(name)
    return [column.GetValue(row) for row in range(column.GetNumberOfValues())]


@pytest.fixture(scope="module")
def saved_arch(shared_logic, client, tmp_path_factory):
    """A fit of a round half ring about the world's origin, in the plane z = 0."""
    size = np.array([np.pi * RADIUS, 2 * THICKNESS, 2 * THICKNESS])
    truth = Block(
        np.array([0, -RADIUS, 0]), np.eye(3), size, 300, 7e-4, 0.7, bend=(1 / RADIUS, 0), roundness=1
    )
    affine = s.pose((0, 0, 0), (-23, -23, -7), (2, 2, 2))
    signal = client.render([truth], (24, 15, 8), affine, scenes.BVALS, scenes.GRADIENTS).data
    slicer.mrmlScene.Clear(0)
    dwi = s.add_dwi(signal, affine)
    dwi.SetAndObserveTransformNodeID(None)
    everywhere = s.add_volume("LabelMapVolume", "all", np.ones(signal.shape[:3], np.uint8), affine)
    shared_logic.fit(FitRequest(dwi, label_map=everywhere, sigma=scenes.SIGMA))
    path = str(tmp_path_factory.mktemp("arch") / "arch.mrb")
    assert slicer.mrmlScene.WriteToMRB(path)
    return path


@pytest.fixture
def arch(logic, saved_arch, empty_scene):
    assert slicer.mrmlScene.ReadFromMRB(saved_arch, False)
    return logic.fits[0]


def from_ring(points):
    """Vectors from the nearest points of the true axis."""
    flat = points * [1, 1, 0]
    return points - RADIUS * flat / np.linalg.norm(flat, axis=1, keepdims=True)


def assert_tangent(ends, least):
    lines, tangents = ends[:, 1] - ends[:, 0], np.cross([0, 0, 1], ends.mean(axis=1))
    cosines = (
        (lines * tangents).sum(axis=1) / np.linalg.norm(lines, axis=1) / np.linalg.norm(tangents, axis=1)
    )
    assert np.abs(cosines).min() > least


def normals(model):
    return vtk_to_numpy(model.GetPolyData().GetPointData().GetNormals())


def test_a_round_block_is_smooth_up_to_its_sharp_ends(arch):
    points = s.world_points(arch.model)
    outwards = (normals(arch.model) * from_ring(points)).sum(axis=1) / THICKNESS
    on_ends = np.abs(outwards) < 0.1
    assert outwards[~on_ends].min() > 0.9 and 0 < on_ends.mean() < 0.2


def test_a_cuboid_keeps_flat_faces(fit):
    fit.show_most_important(1)
    assert len(normals(fit.model)) == 24 and len(np.unique(normals(fit.model).round(2), axis=0)) == 6


def test_streaks_and_sticks_follow_a_bend(arch):
    streaks = s.line_ends(s.model_named("fibres"))
    assert_tangent(streaks, 0.995)
    assert np.allclose(np.linalg.norm(from_ring(streaks.reshape(-1, 3)), axis=1), THICKNESS, atol=0.4)
    assert not any(arch.blocks_at(middle) for middle in streaks.mean(axis=1)[::7])

    view = s.add("Slice", "Red")
    sticks = s.line_ends(s.model_named("fibres in Red"))
    assert len(sticks) >= 8 and np.linalg.norm(from_ring(sticks.mean(axis=1)), axis=1).max() < 1
    assert_tangent(sticks, 0.98)

    # This plane cuts both legs, and no stick may fall in the gap between them.
    view.GetSliceToRAS().DeepCopy(slicer.util.vtkMatrixFromArray(s.pose((90, 0, 0), (0, -3, 0))))
    view.UpdateMatrices()
    across = s.line_ends(s.model_named("fibres in Red")).mean(axis=1)[:, 0]
    assert set(np.sign(across)) == {-1, 1} and np.abs(across).min() > RADIUS - THICKNESS - 1
    slicer.mrmlScene.RemoveNode(view)


def test_a_centre_line_runs_along_the_axis_and_follows_the_fit(logic, arch, tmp_path):
    arch.fascicles.show_centerlines(True)
    again = reopened(logic, tmp_path)
    lines = s.model_named("centre lines")
    assert lines.GetPolyData().GetNumberOfCells() == len(again.fascicles) == 1
    assert np.linalg.norm(from_ring(s.world_points(lines)), axis=1).max() < 0.5
    assert again.fascicles.measurements["length"].values == [pytest.approx(np.pi * RADIUS, rel=0.05)]
    assert again.model.GetDisplayNode().GetOpacity() < 0.5

    s.put_under(again.dwi, s.PARENT)
    again.set_visible(False)
    assert np.allclose(s.to_world(lines), s.PARENT) and not lines.GetDisplayNode().GetVisibility()
    again.fascicles.show_centerlines(False)
    assert s.model_named("centre lines") is None and again.model.GetDisplayNode().GetOpacity() == 1


def test_a_fascicle_of_several_blocks_is_selected_whole(logic, arch):
    request = FitRequest(arch.dwi, label_map=s.nodes("LabelMapVolume")[0], sigma=scenes.SIGMA)
    pieces = logic.fit(replace(request, options={"shape": "cuboid", "max-blocks": 8}))
    _, block = logic.pick_point((0, -RADIUS, 0))
    pieces.fascicles.select([pieces.fascicles.at_block(block)])
    assert pieces.fascicles.selection == (1,) and len(pieces.selection) >= 4
    assert set(pieces.selection) == set(pieces.fascicles[1].blocks)
    pieces.select([block])
    assert (pieces.fascicles.selection, pieces.selection) == ((), (block,))


def test_fascicles_are_coloured_and_shown_one_by_one(logic, fit, tmp_path):
    fit.colour_by("fascicle")
    assert len(np.unique(s.cell_values(fit.model, "fascicle"), axis=0)) == 2
    second = s.cell_values(fit.model, "fascicle")[-1]
    fit.fascicles.show_largest(1)
    assert set(s.cell_values(fit.model, "block")) == {1}
    fit.fascicles.show_only([2])

    again = reopened(logic, tmp_path)
    assert set(s.cell_values(again.model, "block")) == {2}
    assert (s.cell_values(again.model, "fascicle") == second).all()
    assert logic.pick_point(s.true_corners(s.BARS[0], s.PARENT).mean(axis=0)) is None
    with pytest.raises(UserError, match="fascicles 1 to 2, not 3"):
        again.fascicles.show_only([3])


def test_names_are_saved_and_exported_as_text_beside_the_engines_files(logic, fit, saved_scene, tmp_path):
    fit.fascicles.rename(1, "\t007\r\nleft ")
    fit.fascicles.rename(2, AWKWARD_NAME)
    again = reopened(logic, tmp_path)
    assert again.fascicles.names == {1: "007 left", 2: AWKWARD_NAME}
    assert cells(again.fascicles.table, "name") == ["007 left", f"'{AWKWARD_NAME}"]

    logic.export(again, tmp_path / "fit")
    files = contents(tmp_path / "fit")
    rows = list(csv.reader(files.pop("fascicle-names.csv").decode().splitlines()))
    assert rows == [["fascicle", "name"], ["1", "007 left"], ["2", f"'{AWKWARD_NAME}"]]
    assert files == saved_scene[1]

    again.fascicles.rename(2, " ")
    assert again.fascicles.names[2] == "Fascicle 2"
    assert logic.refit(again, [1]).fascicles.names == {1: "Fascicle 1"}


def test_releasing_the_roi_does_not_replace_a_fit_with_names(logic, fit):
    [roi] = s.nodes("MarkupsROI")
    logic.refit(fit).fascicles.rename(1, "Splenium")
    logic.refit_on_release(roi, lambda: FitRequest(fit.dwi, roi=roi))
    roi.InvokeEvent(roi.PointEndInteractionEvent)
    assert logic.wait() is not fit and fit.fascicles.names[1] == "Splenium"


def test_a_fascicle_becomes_a_segment_with_its_name(logic, fit):
    fit.fascicles.rename(2, "Cingulum")
    node, _ = fit.fascicles.add_segment(1)
    fit.fascicles.add_segment(2, node)
    tensor = logic.fit(FitRequest(fit.dwi, segmentation=node, segments=["Cingulum"], model="tensor"))
    fitted = slicer.util.arrayFromVolume(logic.map_volume(tensor, "s0")).T > 0
    assert np.array_equal(fitted, s.bar_voxels(s.BARS[1]))
    assert (len(tensor.fascicles), tensor.fascicles.table) == (0, None)


def test_a_profile_plot_shows_the_true_values_and_replaces_the_last(fit):
    with pytest.raises(UserError, match="Select at least one fascicle"):
        fit.fascicles.profile_plot()
    fit.fascicles.select([1, 2])
    fit.fascicles.profile_plot("md")
    fit.fascicles.rename(1, "Long")
    chart = fit.fascicles.profile_plot("fa")
    for n, (bar, name, length) in enumerate(zip(s.BARS, ["Long", "Fascicle 2"], [20, 8])):
        series = chart.GetNthPlotSeriesNode(n)
        x, y = (cells(series.GetTableNode(), c) for c in (series.GetXColumnName(), series.GetYColumnName()))
        assert series.GetName() == name and x[-1] == pytest.approx(length, abs=0.5)
        assert np.allclose(y, bar[2], atol=0.03)
    assert (len(s.nodes("PlotChart")), len(s.nodes("PlotSeries"))) == (1, 2)


def test_an_undetermined_value_is_grey_and_never_a_number(logic, fit, tmp_path):
    record = fit.record
    known = record.measurements["fa"].values[0]
    for table in (record.measurements, record.fascicle_measurements):
        table["fa"] = replace(table["fa"], values=[known, None])
    for profile, first in ((record.fascicles[0].profile, [known]), (record.fascicles[1].profile, [None])):
        profile["fa"].values[:] = first + [None] * (len(profile["fa"].values) - 1)
    fit.store(record, encode_record(record), fit.dwi)
    fit.colour_by("fa")
    fit.fascicles.profile_plot("fa", [1])

    again = reopened(logic, tmp_path)
    assert again.measurements["fa"].values == [known, None]
    assert cells(again.table, "fa")[1] == cells(again.fascicles.table, "fa")[1] == "undetermined"
    assert np.isnan(cells(s.nodes("PlotSeries")[0].GetTableNode(), "fa")[1:]).all()
    display = again.model.GetDisplayNode()
    scale = display.GetColorNode().GetLookupTable()
    assert np.isnan(s.cell_values(again.model, "fa")[-1])
    assert scale.GetNanColor() == (0.6, 0.6, 0.6, 1) and np.mean(display.GetScalarRange()) == pytest.approx(
        known
    )
    with pytest.raises(UserError, match="do not determine FA"):
        again.fascicles.profile_plot("fa", [2])
