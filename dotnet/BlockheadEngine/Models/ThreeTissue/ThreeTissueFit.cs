using System.Text;
using System.Text.Json.Nodes;
using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Models.ThreeTissue;

/// <summary>The posterior of each voxel's three tissues, as maps.</summary>
/// <param name="record">The content of <see cref="RecordFile"/>.</param>
internal sealed class ThreeTissueFit(IReadOnlyList<VoxelMap> maps, long degreesOfFreedom, byte[] record) : IFit
{
    public const string RecordFile = "priors.json", FreedomField = "k";

    public long DegreesOfFreedom => degreesOfFreedom;

    public IReadOnlyList<VoxelMap> Maps => maps;

    public IReadOnlyList<Table> Tables => [WhiteMatterTable.Of(Map, _ => 1)];

    public IReadOnlyList<FitFile> Files => [new(RecordFile, stream => stream.Write(record))];

    public IReadOnlyDictionary<string, string> Choices { get; init; } = new Dictionary<string, string>();

    /// <summary>The priors in the scan's intensities and mm²/s, and k, which the maps do not show.</summary>
    public static byte[] Record(TissuePriors priors, double sigma, long degreesOfFreedom)
    {
        string[] names = ["csfSignal", "gmSignal", "wmSignal", "csfDiffusivity", "gmDiffusivity", "radialDiffusivity", "excessDiffusivity"];
        var json = new JsonObject { [FreedomField] = degreesOfFreedom };
        for (int p = 0; p < names.Length; p++)
        {
            double mean = priors.Means[p] * (p <= Draw.WhiteSignal ? sigma : Draw.DiffusivityUnit);
            json[names[p]] = new JsonObject { ["mean"] = (float)mean, ["sd"] = (float)(mean / Math.Sqrt(priors.Shapes[p])) };
        }

        if (float.IsFinite(priors.GreyLimit))
        {
            (json["gmToCsfLimit"], json["wmToGmLimit"]) = (priors.GreyLimit, priors.WhiteLimit);
        }

        return Encoding.UTF8.GetBytes(json.ToJsonString(new() { WriteIndented = true }));
    }

    public RegionValues Map(string name) => maps.Single(map => map.Name == name).Values;

    public RegionValues Predict(GradientTable gradients)
    {
        RegionValues compartments = Map(TissueMaps.Compartments), peaks = Map(PeaksMap.Name), predicted = new(peaks.Region, gradients.Count);
        for (int row = 0; row < peaks.Region.Count; row++)
        {
            Span<float> c = compartments[row], signal = predicted[row];
            Vec3 axis = new Vec3(peaks[row][0], peaks[row][1], peaks[row][2]).Unit();
            for (int volume = 0; volume < signal.Length; volume++)
            {
                float b = (float)gradients.BValues[volume], cosine = (float)axis.Dot(gradients.DirectionsRas[volume]);
                signal[volume] = c[Draw.CsfSignal] * MathF.Exp(-b * c[Draw.CsfDiffusivity]) + c[Draw.GreySignal] * MathF.Exp(-b * c[Draw.GreyDiffusivity])
                    + c[Draw.WhiteSignal] * MathF.Exp(-b * (c[Draw.Radial] + c[Draw.Excess] * cosine * cosine));
            }
        }

        return predicted;
    }
}
