"""What can be done with a fit. Each test gets it from a scene that was saved and reopened."""

import numpy as np
import pytest
import scene_support as s
import scenes
from cli_support import contents, run
from scene_support import slicer
from vtk.util.numpy_support import vtk_to_numpy

from BlockheadLib import BlockheadLogic, EngineSettings, FitRequest, UserError


def centre(bar):
    return s.true_corners(bar, s.PARENT).mean(axis=0)


def test_a_reopened_fit_is_whole_and_needs_no_engine(fit, saved_scene, blockhead, tmp_path):
    _, files, measurements = saved_scene
    offline = BlockheadLogic(EngineSettings(str(tmp_path / "no engine")))
    [again] = offline.fits
    offline.export(again, tmp_path / "fit")

    assert again.measurements == measurements
    assert contents(tmp_path / "fit") == files
    assert s.farthest(s.world_points(again.model, 1), s.true_corners(s.BARS[0], s.PARENT)) < 0.3
    with pytest.raises(UserError, match="already exists"):
        offline.export(again, tmp_path / "fit")
    with pytest.raises(UserError, match="There is no engine at"):
        offline.map_volume(again, "nll")
    offline.close()

    np.savetxt(tmp_path / "dwi.b", np.column_stack([scenes.GRADIENTS, scenes.BVALS]))
    run(
        blockhead, "predict", tmp_path / "fit", "--grad", tmp_path / "dwi.b", "-o", tmp_path / "signal.nii.gz"
    )


def test_display_choices_are_saved_and_hidden_blocks_are_not_lost(logic, fit, tmp_path):
    fit.colour_by("md")
    fit.show_most_important(1)
    fit.select([2])
    assert slicer.mrmlScene.WriteToMRB(str(tmp_path / "again.mrb"))
    slicer.mrmlScene.Clear(0)
    assert logic.fits == []
    assert slicer.mrmlScene.ReadFromMRB(str(tmp_path / "again.mrb"), False)

    [again] = logic.fits
    assert (again.colour, set(s.cell_values(again.model, "block"))) == ("md", {1})
    assert s.model_named("selection") is None
    again.show_most_important(None)
    assert set(s.cell_values(again.model, "block")) == {1, 2}


@pytest.mark.parametrize(
    "damage, words",
    [
        (lambda text: text[: len(text) // 2], "missing or damaged"),
        (lambda text: text.replace("fit 1\n", "fit 2\n", 1), "newer Blockhead"),
    ],
)
def test_unreadable_saved_data_is_explained(fit, damage, words):
    [data] = s.nodes("Text")
    data.SetText(damage(data.GetText()))
    other = BlockheadLogic()
    assert words in other.fits[0].problem
    assert other.pick_point(centre(s.BARS[0])) is None
    other.close()


def test_colours_and_the_table_follow_the_engines_columns(fit):
    assert {"direction", "fa", "md", "volume"} < set(fit.colour_choices())
    display, numbers = fit.model.GetDisplayNode(), s.cell_values(fit.model, "block")
    for name in ("fa", "md", "volume", "center_r"):
        column = fit.measurements[name]
        fit.colour_by(name)
        assert display.GetActiveScalarName() == name
        assert display.GetScalarRange() == (min(column.values), max(column.values))
        assert np.array_equal(s.cell_values(fit.model, name), np.array(column.values)[numbers - 1])
        assert np.allclose(vtk_to_numpy(fit.table.GetTable().GetColumnByName(name)), column.values, rtol=1e-5)
    assert fit.table.GetColumnUnitLabel("volume") == "mm3"
    fit.colour_by("direction")
    assert display.GetScalarRangeFlag() == display.UseDirectMapping
    with pytest.raises(UserError, match="not 'mood'"):
        fit.colour_by("mood")


def test_direction_colours_turn_with_the_transform(fit):
    turn = s.pose((0, 60, 10))
    fit.model.GetParentTransformNode().SetMatrixTransformToParent(slicer.util.vtkMatrixFromArray(turn))
    colour = s.cell_values(fit.model, "direction")[s.cell_values(fit.model, "block") == 1][0]
    assert np.allclose(colour / 255, np.abs(s.true_fibre(s.BARS[0], turn)), atol=0.03)


def test_a_fit_follows_its_scan_under_another_transform_but_not_a_hardened_one(logic, fit):
    nll, turn = logic.map_volume(fit, "nll"), s.pose((0, 60, 10), (3, 2, 1))
    s.put_under(fit.dwi, turn)
    for node in (fit.model, s.model_named("fibres"), nll):
        assert np.allclose(s.to_world(node), turn)

    fit.dwi.SetIJKToRASMatrix(slicer.util.vtkMatrixFromArray(turn @ s.AFFINE))
    fit.dwi.SetAndObserveTransformNodeID(None)
    assert np.allclose(s.to_world(fit.model), turn)


def test_the_legend_matches_the_colouring(fit):
    streaks = s.model_named("fibres")
    for name, shown in [("fascicle", [False, False]), ("md", [True, False]), ("direction", [False, True])]:
        fit.colour_by(name)
        assert [bool(s.legend(model).GetVisibility()) for model in (fit.model, streaks)] == shown
    assert s.legend(fit.model).GetTitleText() == "Mean diffusivity (mm2/s)"
    key = streaks.GetDisplayNode().GetColorNode()
    assert (key.GetColorName(0), key.GetLookupTable().GetTableValue(0)) == ("Left-right", (1, 0, 0, 1))


def test_streaks_lie_along_the_fibre_just_outside_the_block(logic, fit):
    fit.show_most_important(1)
    ends = s.line_ends(s.model_named("fibres"))
    lines = ends[:, 1] - ends[:, 0]
    assert len(lines) == 8
    assert np.abs(lines @ s.true_fibre(s.BARS[0], s.PARENT) / np.linalg.norm(lines, axis=1)).min() > 0.999
    for middle in ends.mean(axis=1):
        assert fit.blocks_at(middle) == []
        assert fit.blocks_at(0.9 * middle + 0.1 * centre(s.BARS[0])) == [1]


def test_a_slice_shows_the_projected_fibre_of_the_blocks_that_it_cuts(fit):
    view = s.add("Slice", "Red")

    def move_to(point):
        view.GetSliceToRAS().DeepCopy(slicer.util.vtkMatrixFromArray(s.pose((0, 0, 0), point)))
        view.UpdateMatrices()

    fit.show_most_important(1)
    move_to(centre(s.BARS[0]))
    [(start, end)] = s.line_ends(s.model_named("fibres in Red"))
    flat = s.true_fibre(s.BARS[0], s.PARENT) * [1, 1, 0]
    assert np.allclose((start + end) / 2, centre(s.BARS[0]), atol=0.3)
    assert abs((end - start) @ flat) / np.linalg.norm(end - start) / np.linalg.norm(flat) > 0.999

    move_to((0, 0, 300))
    assert s.model_named("fibres in Red").GetPolyData().GetNumberOfCells() == 0
    fit.set_visible(False)
    assert s.model_named("fibres in Red") is None
    assert not s.model_named("fibres").GetDisplayNode().GetVisibility()
    slicer.mrmlScene.RemoveNode(view)


def test_picking_and_selection(logic, fit):
    display = fit.model.GetDisplayNode().GetID()
    cell = int(np.flatnonzero(s.cell_values(fit.model, "block") == 2)[-1])
    assert logic.pick_cell(display, cell) == logic.pick_point(centre(s.BARS[1])) == (fit, 2)
    assert logic.pick_cell("", -1) is logic.pick_point((300, 0, 0)) is None

    heard = []
    logic.add_listener(listener := lambda: heard.append(fit.selection))
    fit.select([2])
    logic.remove_listener(listener)
    assert heard == [(2,)]
    assert s.farthest(s.world_points(s.model_named("selection")), s.true_corners(s.BARS[1], s.PARENT)) < 0.5

    fit.show_most_important(1)
    assert logic.pick_cell(display, cell) is logic.pick_point(centre(s.BARS[1])) is None
    fit.show_most_important(0)
    assert logic.pick_point(centre(s.BARS[0])) is None
    fit.select([])
    assert s.model_named("selection") is None
    with pytest.raises(UserError, match="1 to 2, not 0"):
        fit.select([0])


def test_a_selection_becomes_a_segment_that_can_be_fitted(logic, fit):
    with pytest.raises(UserError, match="Select at least one"):
        fit.add_segment()
    fit.select([2])
    for target, numbers, bars in [(None, None, s.BARS[1:]), (s.add("Segmentation", "world"), [1, 2], s.BARS)]:
        node, id = fit.add_segment(numbers, target)
        tensor = logic.fit(FitRequest(fit.dwi, segmentation=node, segments=[id], model="tensor"))
        fitted = slicer.util.arrayFromVolume(logic.map_volume(tensor, "s0")).T > 0
        assert np.array_equal(fitted, s.bar_voxels(*bars))


def test_maps_lie_on_the_scan(logic, fit):
    predicted, nll = logic.map_volume(fit, "predicted"), logic.map_volume(fit, "nll")
    error = slicer.util.arrayFromVolume(predicted).swapaxes(0, 2) - s.clean_signal()
    assert np.sqrt(np.mean(error[s.bar_voxels(*s.BARS) > 0] ** 2)) < scenes.SIGMA / 3
    assert logic.scan_problem(predicted) is None
    assert slicer.util.arrayFromVolume(nll).sum() == pytest.approx(fit.report()["negLogLikelihood"], rel=1e-4)
    matrix = slicer.util.vtkMatrixFromArray(np.eye(4))
    nll.GetIJKToRASMatrix(matrix)
    assert np.allclose(
        s.to_world(nll) @ slicer.util.arrayFromVTKMatrix(matrix), s.PARENT @ s.AFFINE, atol=1e-4
    )
    assert logic.map_volume(fit, "nll") is nll


def test_the_plot_ends_at_the_fits_score_beside_the_tensors(fit):
    for n, score in enumerate([fit.summary.aicc, fit.summary.tensor_aicc]):
        series = fit.history_plot().GetNthPlotSeriesNode(n)
        values = vtk_to_numpy(series.GetTableNode().GetTable().GetColumnByName(series.GetYColumnName()))
        assert len(values) > 1 and values[-1] == score
    assert len(s.nodes("PlotChart")) == 1


def test_deleting_a_block_refits_the_same_region_and_drops_stale_maps(logic, fit):
    voxels, maps = fit.report()["voxels"], logic.map_volume(fit, "residual")
    slicer.mrmlScene.RemoveNode(s.nodes("MarkupsROI")[0])
    with pytest.raises(UserError, match="No block would be left"):
        logic.refit(fit, [1, 2])

    assert logic.refit(fit, [2]) is fit and logic.fits == [fit] and fit.visible
    assert (fit.summary.block_count, fit.report()["initialBlocks"], fit.report()["voxels"]) == (1, 1, voxels)
    assert s.farthest(s.world_points(fit.model), s.true_corners(s.BARS[0], s.PARENT)) < 0.5
    assert not slicer.mrmlScene.IsNodePresent(maps)
    assert logic.refit(fit).summary.block_count == 2

    fit.dwi.SetIJKToRASMatrix(slicer.util.vtkMatrixFromArray(s.PARENT @ s.AFFINE))
    with pytest.raises(UserError, match="has moved"):
        logic.refit(fit)


def test_fits_are_independent_and_leave_nothing_behind(logic, fit, saved_scene):
    assert slicer.mrmlScene.ReadFromMRB(saved_scene[0], False)
    twin = logic.fits[1]
    assert twin.dwi is not fit.dwi and twin.table is not fit.table

    before = s.names("Storable" if s.IS_REAL_MRML else "")
    tensor = logic.fit(FitRequest(fit.dwi, model="tensor"))
    assert (tensor.summary.block_count, tensor.table, tensor.shown_count) == (0, None, 0)
    assert slicer.util.arrayFromVolume(logic.map_volume(tensor, "peaks")).shape == (*s.SHAPE[::-1], 3)
    tensor.history_plot()
    logic.remove_fit(tensor)
    assert s.names("Storable" if s.IS_REAL_MRML else "") == before

    twin.select([1])
    slicer.mrmlScene.RemoveNode(twin.model)
    assert logic.fits == [fit] and logic.latest_fit is None
    assert (len(s.nodes("Model")), len(s.nodes("Text")), len(s.nodes("Table"))) == (2, 1, 2)
