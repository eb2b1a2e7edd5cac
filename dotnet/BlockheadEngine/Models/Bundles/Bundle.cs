using Blockhead.Anatomy;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>A fitted bundle, as it is saved. A value that cannot be had is NaN.</summary>
/// <param name="Source">As <see cref="Definition.Source"/>.</param>
/// <param name="Values">By the names of <see cref="BundleTables"/>' columns.</param>
/// <param name="Profile">The same, with a number for each node.</param>
/// <param name="Shares">Of the voxels that it reaches, wherever the fitted region is.</param>
internal sealed record Bundle(
    BundleName Name, string Source, string Status, string Reason, Course Course, Dictionary<string, double> Values, Dictionary<string, double[]> Profile, RegionValues Shares, Vec3[][] Lines)
{
    public const string Found = "found", Cut = "cut", Doubtful = "doubtful", NotFound = "not found";

    public const int Nodes = 100;

    /// <summary>The name of its map, its surface and its lines.</summary>
    public string Path => PathOf(Name);

    public static string PathOf(BundleName name) => $"bundles/{name.Short}";

    public double this[string value] => Values.GetValueOrDefault(value, double.NaN);
}
