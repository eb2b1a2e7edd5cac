using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads a mask, a label map or a segmentation as a region of a scan.</summary>
internal static class MaskFile
{
    public static Region Read(string path, VoxelGrid scanGrid, int? label, string? segment, ICollection<string> warnings)
    {
        (Image image, NrrdHeader? nrrd, _) = ImageFile.ReadWithHeader(path, warnings, FileSource.Disk);
        if (nrrd is not null && Segmentation.Of(nrrd, image) is { } segmentation)
        {
            return Regions.FromMask(scanGrid, segmentation.Mask(segment, label), null, segment is null ? path : $"{path}, segment '{segment}'", warnings);
        }

        return segment is null
            ? Regions.FromMask(scanGrid, image, label, path, warnings)
            : throw new BadInputException($"{path}: this image has no named segments, as a .seg.nrrd from 3D Slicer has. Choose one of its values with --label.");
    }
}
