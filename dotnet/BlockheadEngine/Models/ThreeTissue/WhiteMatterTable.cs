using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Models.ThreeTissue;

/// <summary>For each label, the volume of each tissue in mm³, and the fibre values averaged with the white matter fraction as weight.</summary>
internal static class WhiteMatterTable
{
    public const string FileName = "white_matter.csv";

    private static readonly string[] Fractions = [TissueMaps.White, TissueMaps.Grey, TissueMaps.Csf], FibreValues = [TissueMaps.Fa, TissueMaps.Md, TissueMaps.Ad, TissueMaps.Rd];

    /// <param name="labelOf">Takes a row of the region. Label 0 is left out.</param>
    public static void Write(Stream stream, Func<string, RegionValues> map, Func<int, int> labelOf)
    {
        RegionValues[] fractions = [.. Fractions.Select(map)], fibre = [.. FibreValues.Select(map)];
        (Region region, _, float[] white) = fractions[0];
        IEnumerable<double> Row(IGrouping<int, int> rows) =>
        [
            rows.Key,
            rows.Count(),
            .. fractions.Select(fraction => region.Grid.VoxelVolume * rows.Sum(row => (double)fraction.Values[row])),
            .. fibre.Select(value => rows.Sum(row => (double)white[row] * value.Values[row]) / rows.Sum(row => (double)white[row])),
        ];
        Csv.Write(
            stream,
            ["label", "voxels", "wm_volume", "gm_volume", "csf_volume", .. FibreValues],
            Enumerable.Range(0, region.Count).GroupBy(labelOf).Where(rows => rows.Key != 0).OrderBy(rows => rows.Key).Select(Row));
    }

    /// <summary>The label at the centre of each voxel of the region, by world position; 0 beyond the image.</summary>
    public static int[] LabelsOf(Region region, Image image, string name)
    {
        ImageLimits.CheckAffine(name, image.Grid);
        if (image.Volumes is not [var volume])
        {
            throw new BadInputException($"{name}: a label image is one 3-D volume, but this has {image.Volumes.Count} volumes.");
        }

        int[] labels = Array.ConvertAll(region.Voxels, voxel =>
        {
            // The nudge settles a centre on the face between two voxels the same way in every voxel order.
            Vec3 at = image.Grid.ToVoxel(region.Grid.CenterRas(voxel) + new Vec3(2e-4, 3e-4, 7e-4));
            (int i, int j, int k) = ((int)Math.Round(at.X), (int)Math.Round(at.Y), (int)Math.Round(at.Z));
            float value = image.Grid.Contains(i, j, k) ? volume[image.Grid.IndexOf(i, j, k)] : 0;
            return Math.Abs(value - MathF.Round(value)) > 0.01 ? throw new BadInputException($"{name}: labels are whole numbers, but this image holds {value:G6}.") : (int)MathF.Round(value);
        });
        return labels.Any(label => label != 0) ? labels : throw new BadInputException($"{name}: no label lies in the fitted region.");
    }
}
