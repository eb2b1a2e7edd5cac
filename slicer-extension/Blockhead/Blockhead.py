"""The module that Slicer loads. The work is done in BlockheadLib."""

from __future__ import annotations

from typing import Any

import slicer
from slicer.ScriptedLoadableModule import (
    ScriptedLoadableModule,
    ScriptedLoadableModuleLogic,
    ScriptedLoadableModuleTest,
    ScriptedLoadableModuleWidget,
)

import BlockheadLib
from BlockheadLib.panel import Panel, ensure_packages, saved_settings


class Blockhead(ScriptedLoadableModule):  # type: ignore[misc]
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        parent.title = "Blockhead"
        parent.categories = ["Diffusion"]
        parent.contributors = ["The Blockhead authors"]
        parent.helpText = (
            "Fits a region of a diffusion scan with a few solid blocks, each a piece of a white-matter "
            "bundle with its own tissue values. Choose a scan and a region, and press Fit."
        )
        parent.acknowledgementText = "Research software, not a medical device."


class BlockheadLogic(BlockheadLib.BlockheadLogic, ScriptedLoadableModuleLogic):  # type: ignore[misc]
    """By default, with the engine that was chosen in the panel."""

    def __init__(self, settings: BlockheadLib.EngineSettings | None = None) -> None:
        ScriptedLoadableModuleLogic.__init__(self)
        BlockheadLib.BlockheadLogic.__init__(self, settings or saved_settings())


class BlockheadWidget(ScriptedLoadableModuleWidget):  # type: ignore[misc]
    def setup(self) -> None:
        super().setup()
        form = slicer.util.loadUI(self.resourcePath("UI/Blockhead.ui"))
        self.layout.addWidget(form)
        self.ui = slicer.util.childWidgetVariables(form)
        self.logic = BlockheadLogic()
        self._panel = Panel(self.ui, self.logic, self.logic.getParameterNode)

    def enter(self) -> None:
        self._panel.enter()

    def exit(self) -> None:
        self._panel.exit()

    def cleanup(self) -> None:
        self._panel.close()
        self.logic.close()


class BlockheadTest(ScriptedLoadableModuleTest):  # type: ignore[misc]
    def setUp(self) -> None:
        slicer.mrmlScene.Clear(0)

    def runTest(self) -> None:
        self.setUp()
        self.test_two_crossing_bundles_fit_better_than_the_tensor()

    def test_two_crossing_bundles_fit_better_than_the_tensor(self) -> None:
        logic = BlockheadLogic()
        try:
            ensure_packages(logic)
            dwi, mask = logic.load_phantom("cross90")
            fit = logic.fit(BlockheadLib.FitRequest(dwi, label_map=mask))
            self.assertEqual(fit.summary.block_count, 2)
            self.assertLess(fit.summary.aicc, fit.summary.tensor_aicc)
            self.assertGreater(fit.model.GetPolyData().GetNumberOfCells(), 0)
        finally:
            logic.close()
        self.delayDisplay("Test passed")
