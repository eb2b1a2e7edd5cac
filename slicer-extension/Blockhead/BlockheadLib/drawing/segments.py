"""Blocks as a segment."""

from __future__ import annotations

import slicer

from ..errors import UserError
from ..mrml.colours import Colour
from ..mrml.nodes import Floats, Node, add_node, require_linear_transform
from ..mrml.volumes import fill_image
from ..results.block_mesh import BlockMesh


def add_segment(
    mesh: BlockMesh,
    grid: tuple[list[int], Floats],
    model: Node,
    segmentation: Node,
    name: str,
    colour: Colour | None = None,
) -> tuple[Node, str]:
    shape, affine = grid
    inside = mesh.voxels(shape, affine)
    if not inside.any():
        raise UserError("These blocks are too thin to hold the centre of any voxel.")
    if segmentation is None:
        segmentation = add_node("vtkMRMLSegmentationNode", f"{model.GetName()} segments")
        segmentation.SetAndObserveTransformNodeID(model.GetTransformNodeID())
        segmentation.CreateDefaultDisplayNodes()

    image = fill_image(slicer.vtkOrientedImageData(), inside)
    to_segmentation = require_linear_transform(model, segmentation) @ affine
    image.SetImageToWorldMatrix(slicer.util.vtkMatrixFromArray(to_segmentation))
    content = segmentation.GetSegmentation()
    if content.GetNumberOfSegments() == 0:
        converter = slicer.vtkSegmentationConverter
        geometry = converter.SerializeImageGeometry(image)
        content.SetConversionParameter(converter.GetReferenceImageGeometryParameterName(), geometry)
    colours = [list(colour)] if colour else []
    segment_id = segmentation.AddSegmentFromBinaryLabelmapRepresentation(image, name, *colours)
    if not segment_id:
        raise UserError(f"'{segmentation.GetName()}' does not take label maps. Use a new segmentation.")
    return segmentation, segment_id
