"""Diffusion-weighted volume nodes to and from arrays, and what can be wrong with them."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import slicer
from numpy.typing import NDArray
from vtk.util.numpy_support import vtk_to_numpy

from ..errors import UserError
from ..mrml.nodes import Floats, Node, in_scene, read_matrix, unit_rows
from ..mrml.volumes import add_volume

DWI_CLASS = "vtkMRMLDiffusionWeightedVolumeNode"
_READER_WARNINGS = "Blockhead.Warnings"
_IMPORT_ADVICE = "Import a NIfTI scan here with its bval and bvec files, or load a DWI NRRD file."


@dataclass(frozen=True, eq=False)
class ScanData:
    """A scan in its node's own RAS, before any parent transform."""

    voxels: NDArray[Any]
    """[i, j, k, volume]."""
    affine: Floats
    bvals: Floats
    gradients: Floats

    def digest(self) -> bytes:
        """Of the content, because a script can edit voxels without marking the node as modified."""
        digest = hashlib.sha256(f"{self.voxels.shape}{self.voxels.dtype}".encode())
        for array in (self.voxels.transpose(2, 1, 0, 3), self.affine, self.bvals, self.gradients):
            digest.update(np.ascontiguousarray(array).data)
        return digest.digest()


def read_scan(dwi: Node) -> ScanData:
    """A copy, which a worker thread may keep whatever happens to the node."""
    problem = scan_problem(dwi)
    if problem:
        raise UserError(problem)
    voxels = slicer.util.arrayFromVolume(dwi).copy().transpose(2, 1, 0, 3)
    return ScanData(voxels, read_matrix(dwi.GetIJKToRASMatrix), *_gradient_table(dwi))


def add_scan(scan: ScanData, name: str, warnings: Sequence[str] = ()) -> Node:
    dwi = add_volume(DWI_CLASS, name, scan.voxels, scan.affine)
    dwi.SetNumberOfGradients(len(scan.bvals))
    # Slicer silently refuses a vector whose length is more than 1e-6 from 0 or 1.
    for index, (b, gradient) in enumerate(zip(scan.bvals, unit_rows(scan.gradients))):
        dwi.SetBValue(index, float(b))
        dwi.SetDiffusionGradient(index, gradient.tolist())
    if warnings:
        dwi.SetAttribute(_READER_WARNINGS, json.dumps(list(warnings)))
    dwi.CreateDefaultDisplayNodes()
    return dwi


def scan_problem(dwi: Node) -> str | None:
    if dwi is None:
        return _why_none_is_chosen()
    name = f"'{dwi.GetName()}'"
    if not in_scene(dwi):
        return f"{name} is no longer in the scene."
    if not dwi.IsA(DWI_CLASS):
        return f"{name} is not a diffusion-weighted volume: it has no gradient table. {_IMPORT_ADVICE}"
    image = dwi.GetImageData()
    if image is None or image.GetPointData().GetScalars() is None:
        return f"{name} holds no image."

    volumes = image.GetNumberOfScalarComponents()
    if dwi.GetNumberOfGradients() != volumes:
        return (
            f"{name} has {volumes} volumes but {dwi.GetNumberOfGradients()} gradients. Slicer does not read "
            "headers with DWMRI_NEX repeats, B-matrices or gaps in the gradient numbers. Convert the scan "
            "again, or import it as NIfTI with its bval and bvec files."
        )
    bvals, gradients = _gradient_table(dwi)
    if not gradients.any():
        return f"Every gradient direction of {name} is zero, so it cannot be fitted. {_IMPORT_ADVICE}"
    bad = np.flatnonzero(~np.isfinite(bvals) | (bvals < 0) | ~np.isfinite(gradients).all(axis=1))
    if len(bad):
        return f"Volume {bad[0]} of {name}, counted from 0, has no valid b-value or direction."
    if not bvals.any():
        return f"Every b-value of {name} is zero, so it has no diffusion weighting."
    return None


def scan_warnings(dwi: Node) -> list[str]:
    """Doubts that the engine cannot find in the arrays alone."""
    warnings = list(json.loads(dwi.GetAttribute(_READER_WARNINGS) or "[]"))
    frame = read_matrix(dwi.GetMeasurementFrameMatrix)[:3, :3]
    space = (dwi.GetAttribute("space") or "").lower()
    if space.startswith(("left", "lps", "las")) and np.array_equal(frame, np.eye(3)):
        warnings.append(
            f"'{dwi.GetName()}' came from a {space} file that may have no measurement frame. Slicer then "
            "takes its gradients as RAS, which mirrors them. Check the fibre directions in a known bundle."
        )
    return warnings


def _gradient_table(dwi: Node) -> tuple[Floats, Floats]:
    frame = read_matrix(dwi.GetMeasurementFrameMatrix)[:3, :3]
    gradients = vtk_to_numpy(dwi.GetDiffusionGradients()).reshape(-1, 3)
    return np.array(vtk_to_numpy(dwi.GetBValues()), dtype=np.float64), unit_rows(gradients @ frame.T)


def _why_none_is_chosen() -> str:
    if slicer.util.getNodesByClass(DWI_CLASS):
        return "Choose a diffusion scan."
    others = slicer.util.getNodesByClass("vtkMRMLVolumeNode") + slicer.util.getNodesByClass(
        "vtkMRMLSequenceNode"
    )
    if not others:
        return f"No diffusion scan is loaded. {_IMPORT_ADVICE} Or try the sample phantom."
    return (
        f"None of the loaded volumes, such as '{others[0].GetName()}', has a gradient table. Slicer loads "
        "only the first volume of a NIfTI scan, and can open a DWI NRRD as a sequence unless its "
        f"description in Add Data is Volume. {_IMPORT_ADVICE}"
    )
