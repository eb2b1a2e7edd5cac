"""The panel, clicked as a user would, with the real .ui file, logic and engine."""

import json
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from host_support import make_certificate
import scene_support as scene
from PyQt5 import QtCore, QtGui, QtTest, QtWidgets
from pythonqt import qt, wrap
from scene_support import slicer


def click(button):
    QtWidgets.QApplication.processEvents()
    assert button.enabled and button.visible
    QtTest.QTest.mouseClick(button.real, QtCore.Qt.LeftButton)


def run_until(condition):
    """Only the panel's own timer drives the fit."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        QtTest.QTest.qWait(10)


def finish(panel):
    run_until(lambda: panel.ui.fitButton.enabled)
    assert panel.ui.errorLabel.text == ""
    return panel.logic.latest_fit


def fit_box(panel):
    scene.add_dwi()
    panel.ui.regionSelector.setCurrentNode(scene.add_roi())
    click(panel.ui.fitButton)
    return finish(panel)


def choose(combo, index):
    combo.currentIndex = index
    combo.real.activated.emit(index)


def click_3d(fit, number, drag=0, control=False):
    view = slicer.app.layoutManager().real
    view.picker.GetPickedNodeID.return_value = fit.model.GetDisplayNode().GetID() if number else ""
    cells = list(scene.cell_values(fit.model, "block"))
    view.picker.GetPickedCellID.return_value = cells.index(number) if number else -1
    for x, event in ((50 - drag, "LeftButtonPressEvent"), (50, "LeftButtonReleaseEvent")):
        view.interactor.SetEventInformation(x, 100, control)
        view.interactor.InvokeEvent(event)
    return view.picker


def selected_blocks(table):
    return sorted(int(index.data()) for index in table.selectionModel().selectedRows())


def answer(monkeypatch, dialog, value):
    monkeypatch.setattr(QtWidgets.QFileDialog, dialog, lambda *_: value)


def test_the_adapter_refuses_what_pythonqt_refuses(application):
    edit = qt.QLineEdit("words")
    assert edit.text == "words"
    with pytest.raises(TypeError):
        edit.text()
    with pytest.raises(AttributeError):
        edit.txet = ""
    with pytest.raises(ValueError):
        edit.connect("textChanged(int)", print)


def test_the_module_loads_in_a_slicer_without_grpcio_or_protobuf():
    script = (
        "import sys, pytest, slicer_application; slicer_application.install(pytest.MonkeyPatch());"
        "sys.modules.update({'grpc': None, 'google.protobuf': None}); import Blockhead"
    )
    subprocess.run([sys.executable, "-c", f"import sys; sys.path[:] = {sys.path!r}; {script}"], check=True)


def test_an_empty_scene_is_explained_and_starts_no_engine(open_panel):
    engines = scene.engine_ids()
    ui = open_panel().ui
    assert "NIfTI" in ui.scanMessage.text
    assert not (ui.resultSection.visible or ui.stopButton.enabled or ui.errorLabel.visible)
    click(ui.fitButton)
    assert ui.errorLabel.visible and ui.errorLabel.text == ui.scanMessage.text
    assert scene.engine_ids() <= engines


@pytest.mark.slow
def test_the_sample_needs_only_two_clicks(panel):
    click(panel.ui.sampleButton)
    assert not panel.ui.scanMessage.visible and panel.ui.labelSpin.visible
    click(panel.ui.fitButton)
    fit = finish(panel)
    assert panel.ui.blockTable.rowCount == fit.summary.block_count >= 2
    assert "better than the tensor's" in panel.ui.summaryLabel.text


@pytest.mark.slow
def test_selection_goes_both_ways_in_a_sorted_table(panel):
    fit, table = fit_box(panel), panel.ui.blockTable
    panel.ui.resultTabs.currentIndex = 1
    assert not panel.ui.deleteButton.enabled
    table.sortByColumn(0, qt.Qt.DescendingOrder)
    table.selectRow(0)
    assert fit.selection == (2,)

    click_3d(fit, 1).Pick.assert_called_once_with(50, 300)
    assert selected_blocks(table) == [1] and fit.selection == (1,)
    click_3d(fit, 2, drag=30)
    assert selected_blocks(table) == [1]
    click_3d(fit, 2, control=True)
    assert selected_blocks(table) == [1, 2]
    click_3d(fit, None)
    assert selected_blocks(table) == []
    panel.exit()
    slicer.app.layoutManager().real.layoutChanged.emit(3)
    click_3d(fit, 1)
    assert fit.selection == ()


@pytest.mark.slow
def test_a_click_in_a_slice_takes_a_fascicle_or_a_block_by_the_open_tab(panel):
    fit, ui, layout = fit_box(panel), panel.ui, slicer.app.layoutManager().real
    centre = scene.true_corners(scene.BARS[1], scene.PARENT).mean(axis=0)
    layout.xy_to_ras.DeepCopy(scene.pose((0, 0, 0), centre - (25, 50, 0), (0.5, 0.5, 1)).ravel().tolist())

    def click_slice(x, y):
        layout.slice_interactor.SetEventInformation(x, y)
        for event in ("LeftButtonPressEvent", "LeftButtonReleaseEvent"):
            layout.slice_interactor.InvokeEvent(event)
        return selected_blocks(ui.fascicleTable), selected_blocks(ui.blockTable)

    assert click_slice(50, 100) == ([fit.fascicles.at_block(2)], [2])
    assert click_slice(500, 100) == ([], [])
    ui.resultTabs.currentIndex = 1
    assert click_slice(50, 100) == ([], [2])


@pytest.mark.slow
def test_every_fascicle_control_acts(panel):
    fit, ui = fit_box(panel), panel.ui
    fascicles, table = fit.fascicles, ui.fascicleTable
    assert "2 fascicles" in ui.summaryLabel.text and not ui.nameEdit.enabled
    table.sortByColumn(0, qt.Qt.DescendingOrder)
    table.selectRow(0)
    assert (fascicles.selection, ui.nameEdit.text) == ((2,), "Fascicle 2")
    ui.nameEdit.text = "<b>007"
    ui.centerlineCheck.click()
    assert fascicles.centerlines_visible
    click(ui.renameButton)
    assert table.item(0, 1).text() == fascicles.names[2] == "<b>007"

    click(ui.onlySelectedButton)
    assert (fascicles.shown, ui.largestLabel.text) == ((2,), "1 of 2")
    click(ui.showAllButton)
    ui.largestSlider.value = 1
    assert fascicles.shown == (1,)

    choose(ui.profileCombo, ui.profileCombo.findText("RD"))
    click(ui.profileButton)
    [chart] = slicer.modules.plots.logic().ShowChartInLayout.call_args.args
    assert chart.GetNthPlotSeriesNode(0).GetYColumnName() == "rd"
    table.selectAll()
    click(ui.segmentButton)
    [segmentation] = scene.nodes("Segmentation")
    assert list(segmentation.GetSegmentation().ids) == ["Fascicle 1", "<b>007"]

    table.selectRow(0)
    click(ui.deleteButton)
    slicer.util.confirmOkCancelDisplay.assert_called_once()
    assert not panel.logic.status.running and fascicles.given_names


def test_an_undetermined_value_says_so_and_sorts_last(panel):
    from BlockheadLib import Measurement
    from BlockheadLib.drawing.tables import numbering
    from BlockheadLib.panel.numbered_table import NumberedTable

    widget = qt.QTableWidget()
    table = NumberedTable(widget, print)
    table.fill([numbering("block", 5), Measurement("s0", "", "", [2000, None, 9.5, None, 100])])
    widget.sortByColumn(1, qt.Qt.AscendingOrder)
    texts = [widget.item(row, 1).text() for row in range(5)]
    assert texts == ["9.5", "100", "2000", "undetermined", "undetermined"]


@pytest.mark.slow
def test_every_result_control_acts(panel, monkeypatch, tmp_path):
    fit, ui = fit_box(panel), panel.ui
    choose(ui.colourCombo, ui.colourCombo.findData("fa"))
    ui.shownSlider.value = 1
    assert (fit.colour, fit.shown_count, ui.shownLabel.text) == ("fa", 1, "1 of 2")

    choose(ui.mapCombo, ui.mapCombo.findData("predicted"))
    click(ui.mapButton)
    assert slicer.util.setSliceViewerLayers.call_args.kwargs["foreground"].GetName().endswith("predicted")
    assert ui.scanSelector.currentNode() is fit.dwi
    click(ui.plotButton)
    slicer.modules.plots.logic().ShowChartInLayout.assert_called_once_with(fit.history_plot())

    answer(monkeypatch, "getExistingDirectory", str(tmp_path))
    click(ui.exportButton)
    click(ui.exportButton)
    assert [json.loads(path.read_text()) for path in tmp_path.glob("*/report.json")] == [fit.report()] * 2

    ui.blockTable.selectRow(1)
    click(ui.segmentButton)
    assert len(scene.nodes("Segmentation")) == 1
    click(ui.deleteButton)
    assert finish(panel) is fit and ui.blockTable.rowCount == 1


@pytest.mark.slow
def test_only_ticked_segments_are_fitted_and_earlier_fits_are_kept(panel):
    first, ui = fit_box(panel), panel.ui
    segmentation, _ = first.add_segment([1])
    first.add_segment([2], segmentation)
    ui.regionSelector.setCurrentNode(segmentation)
    for row in range(2):
        ui.segmentList.item(row).setCheckState(qt.Qt.Unchecked)
    click(ui.fitButton)
    assert ui.errorLabel.text == "Tick at least one segment."

    ui.segmentList.item(1).setCheckState(qt.Qt.Checked)
    first.add_segment([1, 2], segmentation)
    segmentation.InvokeEvent(slicer.vtkSegmentation.SegmentAdded)
    assert ui.segmentList.count == 3
    click(ui.fitButton)
    second = finish(panel)
    assert second.record.region.mask.sum() == scene.bar_voxels(scene.BARS[1]).sum()
    assert (first.visible, second.visible, ui.fitCombo.currentIndex) == (False, True, 1)
    choose(ui.fitCombo, 0)
    assert (first.visible, second.visible, ui.blockTable.rowCount) == (True, False, 2)


@pytest.mark.slow
def test_a_drawn_box_is_placed_and_refits_on_release(panel):
    fit, ui = fit_box(panel), panel.ui
    roi = ui.regionSelector.currentNode()
    roi.InvokeEvent(roi.PointEndInteractionEvent)
    assert ui.fitButton.enabled
    ui.refitCheck.checked = True
    roi.InvokeEvent(roi.PointEndInteractionEvent)
    assert ui.stopButton.enabled
    assert finish(panel) is fit and fit.visible

    click(ui.drawButton)
    slicer.modules.markups.logic().SetActiveList.assert_called_once_with(ui.regionSelector.currentNode())
    click(ui.fitButton)
    assert "has no size yet" in ui.errorLabel.text and fit.visible


@pytest.mark.slow
def test_models_and_options_come_from_the_engine(panel):
    ui = panel.ui
    ui.advancedSection.collapsed = False
    listed = [ui.modelCombo.itemText(index) for index in range(ui.modelCombo.count)]
    assert listed == [model.name for model in panel.logic.models()]
    limit = wrap(ui.optionPages.real.findChild(QtWidgets.QLineEdit, "blocks max-blocks"))
    limit.text, ui.sigmaEdit.text = "1", "12.5"
    fit = fit_box(panel)
    assert (fit.summary.block_count, fit.summary.sigma) == (1, 12.5)

    limit.text = "many"
    click(ui.fitButton)
    run_until(lambda: ui.fitButton.enabled)
    assert "max-blocks" in ui.errorLabel.text and fit.visible
    ui.sigmaEdit.text = "12,5"
    click(ui.fitButton)
    assert "must be a positive number" in ui.errorLabel.text

    ui.sigmaEdit.text = ""
    choose(ui.modelCombo, listed.index("tensor"))
    click(ui.fitButton)
    assert finish(panel).summary.model == "tensor"
    assert not (limit.visible or ui.blockControls.visible) and ui.mapButton.enabled


def test_a_text_option_reaches_the_engine(panel):
    ui = panel.ui
    ui.advancedSection.collapsed = False
    choose(ui.modelCombo, [model.name for model in panel.logic.models()].index("bundles"))
    name = wrap(ui.optionPages.real.findChild(QtWidgets.QLineEdit, "bundles bundle-name"))
    assert name.visible
    name.text = "motor"
    scene.add_dwi()
    ui.regionSelector.setCurrentNode(scene.add_roi())
    click(ui.fitButton)
    run_until(lambda: ui.fitButton.enabled)
    assert "a bundle's name" in ui.errorLabel.text


@pytest.mark.slow
def test_a_model_without_blocks_is_shown_and_compared(panel, monkeypatch, tmp_path):
    ui, layers = panel.ui, slicer.util.setSliceViewerLayers
    blocks = fit_box(panel)
    assert not (ui.compareSection.visible or ui.peaksCheck.visible or ui.tractsCheck.visible)
    scene.give(blocks, line_sets={"tracts": scene.line_set([scene.voxel_centres()[3:13, 4, 4]])})
    choose(ui.tractCombo, 1)
    ui.tractsCheck.click()
    assert (blocks.tracts.colour, blocks.tracts.shown) == ("step", False)

    ui.advancedSection.collapsed = False
    choose(ui.modelCombo, ui.modelCombo.findText("tensor"))
    ui.tractSelector.setCurrentNode(blocks.tracts.model)
    click(ui.fitButton)
    run_until(lambda: ui.fitButton.enabled)
    assert "cannot start from" in ui.errorLabel.text
    ui.tractSelector.setCurrentNode(None)
    choose(ui.deviceCombo, ui.deviceCombo.findText("GPU (CUDA)"))
    click(ui.fitButton)
    run_until(lambda: ui.fitButton.enabled)
    assert "'cuda' is not available" in ui.errorLabel.text
    choose(ui.deviceCombo, ui.deviceCombo.findText("CPU"))
    click(ui.fitButton)
    tensor = finish(panel)
    assert "s on the CPU" in ui.summaryLabel.text
    assert layers.call_args.kwargs["foreground"] is panel.logic.map_volume(tensor, "fa")
    assert ui.peaksCheck.checked and not (ui.plotButton.visible or ui.tractsCheck.visible)
    ui.peaksCheck.click()
    assert not tensor.peaks.shown
    choose(ui.fitCombo, 0)
    assert layers.call_args.kwargs["foreground"] is None

    click(ui.compareButton)
    assert [ui.rankingTable.item(row, 1).text() for row in (0, 1)] == [blocks.name, tensor.name]
    slicer.modules.plots.logic().ShowChartInLayout.assert_called_once_with(*scene.nodes("PlotChart"))
    click(ui.bestMapButton)
    assert layers.call_args.kwargs["label"].GetName() == "Best fit"
    opened = []
    monkeypatch.setattr(QtGui.QDesktopServices, "openUrl", lambda url: not opened.append(url.toLocalFile()))
    click(ui.openReportButton)
    answer(monkeypatch, "getSaveFileName", str(tmp_path / "report.html"))
    click(ui.saveReportButton)
    assert (tmp_path / "report.html").read_bytes() == Path(*opened).read_bytes() != b""

    ui.compareList.item(0).setCheckState(qt.Qt.Unchecked)
    click(ui.compareButton)
    assert "at least two" in ui.compareError.text and not ui.rankingControls.visible


@pytest.mark.slow
def test_a_new_model_is_fitted_and_shown_with_no_word_of_blocks(open_panel, toy_engine, monkeypatch):
    monkeypatch.setenv("BLOCKHEAD_ENGINE", str(toy_engine))
    panel, said = open_panel(), []
    ui = panel.ui
    panel.logic.add_listener(lambda: said.extend([ui.statusLabel.text, ui.summaryLabel.text]))
    ui.advancedSection.collapsed = False
    choose(ui.modelCombo, ui.modelCombo.findText("toy"))
    fit = fit_box(panel)
    assert (list(fit.tables), list(fit.surfaces)) == (["halves"], ["left", "right"])
    assert "AICc" in ui.summaryLabel.text and "block" not in " ".join(said)
    assert not (ui.blockControls.visible or ui.peaksCheck.visible)
    assert ui.tractsCheck.visible and ui.tractCombo.currentData == "own"

    view = slicer.app.layoutManager().real
    view.picker.GetPickedNodeID.return_value = fit.surfaces["left"].GetDisplayNode().GetID()
    view.picker.GetPickedCellID.return_value = 0
    for interactor in (view.interactor, view.slice_interactor):
        for event in ("LeftButtonPressEvent", "LeftButtonReleaseEvent"):
            interactor.InvokeEvent(event)
    assert fit.selection == ()


@pytest.mark.slow
def test_stop_keeps_the_fit_and_closing_the_scene_discards_it(panel):
    ui = panel.ui
    scene.add_slow_dwi()
    click(ui.fitButton)
    run_until(lambda: panel.logic.status.block_count)
    assert "the tensor's" in ui.statusLabel.text and ui.progressBar.visible
    click(ui.stopButton)
    assert finish(panel).summary.stopped_early and "stopped early" in ui.summaryLabel.text

    click(ui.fitButton)
    slicer.mrmlScene.Clear(0)
    assert ui.fitButton.enabled and not (ui.resultSection.visible or ui.progressBar.visible)


@pytest.mark.slow
def test_a_reopened_scene_shows_its_fit_and_region(panel):
    fit_box(panel)
    text = panel.ui.summaryLabel.text
    slicer.mrmlScene.WriteToMRB("panel.mrb")
    slicer.mrmlScene.Clear(0)
    slicer.mrmlScene.ReadFromMRB("panel.mrb", False)
    assert panel.ui.summaryLabel.visible and panel.ui.summaryLabel.text == text
    assert panel.ui.regionSelector.currentNode().GetName() == "roi"


def test_import_takes_gradient_files_of_any_name(panel, blockhead, monkeypatch, tmp_path):
    folder = tmp_path / "phantom"
    subprocess.run([blockhead, "phantom", "single", "-o", folder], check=True)
    scan = str(folder / "dwi.nii.gz")
    gradients = [str((folder / f"dwi.{kind}").rename(folder / f"x.{kind}")) for kind in ("bval", "bvec")]
    for paths, error in (((scan,), "bval"), (tuple(gradients), "Choose one scan")):
        answer(monkeypatch, "getOpenFileNames", paths)
        click(panel.ui.importButton)
        assert error in panel.ui.errorLabel.text
    answer(monkeypatch, "getOpenFileNames", (*gradients, scan))
    click(panel.ui.importButton)
    assert panel.ui.scanSelector.currentNode().GetName() == "dwi"
    assert not (panel.ui.errorLabel.visible or panel.ui.scanMessage.visible)


def test_packages_are_installed_only_after_asking(panel, monkeypatch):
    monkeypatch.setattr("importlib.metadata.version", lambda name: "0.1")
    click(panel.ui.sampleButton)
    assert "cannot run without protobuf and grpcio" in panel.ui.errorLabel.text
    slicer.util.pip_install.assert_not_called()

    slicer.util.confirmOkCancelDisplay.return_value = True
    slicer.util.pip_install.side_effect = subprocess.CalledProcessError(1, "pip")
    click(panel.ui.sampleButton)
    assert "Could not install" in panel.ui.errorLabel.text
    slicer.util.pip_install.assert_called_once_with(panel.logic.missing_packages())

    pytest.importorskip("google.protobuf")
    slicer.util.pip_install.side_effect = None
    click(panel.ui.sampleButton)
    assert "Restart Slicer" in panel.ui.errorLabel.text


def test_the_in_process_engine_needs_a_loader_that_can_start_its_own_runtime(panel, monkeypatch):
    from BlockheadLib import EngineSettings

    monkeypatch.setattr("importlib.metadata.version", lambda name: "0.2.7" if name == "clr_loader" else "9")
    assert EngineSettings(in_process=True).missing_packages() == ["clr_loader>=0.2.8"]
    assert EngineSettings().missing_packages() == []


def test_engine_settings_are_remembered_without_the_token(open_panel, blockhead, tmp_path):
    ui = open_panel().ui
    ui.engineSection.collapsed = False
    ui.enginePathEdit.text = str(tmp_path / "absent")
    click(ui.engineApplyButton)
    assert "There is no engine at" in ui.errorLabel.text

    certificate, tls = make_certificate(tmp_path)
    ui.certificateEdit.text = str(certificate)
    command = [blockhead, "serve", "--exit-with-parent", *tls]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        host = SimpleNamespace(**json.loads(process.stdout.readline()))
        ui.addressEdit.text, ui.tokenEdit.text = host.address, host.token
        click(ui.engineApplyButton)
    assert f"running at {host.address}" in ui.engineStatus.text

    again = open_panel().ui
    assert (again.enginePathEdit.text, again.addressEdit.text) == (str(tmp_path / "absent"), host.address)
    assert not again.engineSection.collapsed and again.certificateEdit.text == str(certificate)
    store = qt.QSettings()
    store.sync()
    assert host.token not in Path(store.fileName()).read_text()


def test_the_modules_own_test_passes(open_panel):
    from Blockhead import Blockhead, BlockheadTest

    description = SimpleNamespace()
    Blockhead(description)
    assert description.categories == ["Diffusion"]
    BlockheadTest().runTest()
