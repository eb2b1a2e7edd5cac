using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Models.ThreeTissue;

/// <summary>For each label, the volume of each tissue, and the fibre values averaged with the white matter fraction as weight.</summary>
internal static class WhiteMatterTable
{
    /// <param name="labelOf">Takes a row of the region. Label 0 is left out.</param>
    public static Table Of(Func<string, RegionValues> map, Func<int, int> labelOf)
    {
        (Region region, _, float[] white) = map(TissueMaps.White);
        IGrouping<int, int>[] labels = [.. Enumerable.Range(0, region.Count).GroupBy(labelOf).Where(rows => rows.Key != 0).OrderBy(rows => rows.Key)];
        double Sum(int label, string name, float[]? weights = null)
        {
            float[] values = map(name).Values;
            return labels[label].Sum(row => (double)(weights?[row] ?? 1) * values[row]);
        }

        Column Volume(string name, string tissue, string fraction) => new(name, "mm3", $"Volume of {tissue}", label => region.Grid.VoxelVolume * Sum(label, fraction));
        Column Mean(string name, string unit) => new(name, unit, $"{name.ToUpperInvariant()} of the white matter", label => Sum(label, name, white) / Sum(label, TissueMaps.White));
        return new("white_matter", "Tissue volumes, and means weighted by the white matter fraction", labels.Length,
        [
            new("label", "", "The label's value", label => labels[label].Key), new("voxels", "", "Fitted voxels with this label", label => labels[label].Count()),
            Volume("wm_volume", "white matter", TissueMaps.White), Volume("gm_volume", "grey matter", TissueMaps.Grey), Volume("csf_volume", "cerebrospinal fluid", TissueMaps.Csf),
            Mean(TissueMaps.Fa, ""), Mean(TissueMaps.Md, "mm2/s"), Mean(TissueMaps.Ad, "mm2/s"), Mean(TissueMaps.Rd, "mm2/s"),
        ]);
    }
}
