using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads a mask, a label map, a segmentation or a saved box as a region of a scan.</summary>
internal static class MaskFile
{
    public static Region Read(string path, VoxelGrid scanGrid, int[]? labels, string? segment, ICollection<string> warnings)
    {
        if (MarkupsFile.IsNamedAsOne(path) && labels is null or [] && segment is null)
        {
            (Vec3 center, Mat3 axes, Vec3 size) = MarkupsFile.ReadBox(path);
            return Regions.FromBox(scanGrid, center, axes, size);
        }

        (Image image, NrrdHeader? nrrd, _) = ImageFile.ReadWithHeader(path, warnings, FileSource.Disk, header =>
        {
            if (segment is null && (header.Nrrd is null || !Segmentation.IsOne(header.Nrrd)))
            {
                Regions.RequireOneVolume(header.VolumeCount, path, "a mask");
            }
        });
        if (nrrd is not null && Segmentation.Of(nrrd, image) is { } segmentation)
        {
            return Regions.FromMask(scanGrid, segmentation.Mask(segment, labels ?? []), null, segment is null ? path : $"{path}, segment '{segment}'", warnings);
        }

        return segment is null
            ? Regions.FromMask(scanGrid, image, labels, path, warnings)
            : throw new BadInputException($"{path}: this image has no named segments, as a .seg.nrrd from 3D Slicer has. Choose one of its values with --label.");
    }
}
