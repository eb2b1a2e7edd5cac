using Blockhead.Anatomy;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>Measures bundles whose geometry is settled.</summary>
/// <param name="region">The one that the user gave, if any.</param>
internal sealed class BundleMeter(Head head, FibreSpread spread, HeadMaps maps, Region? region)
{
    public const string Density = "density", InRegion = "region_";

    /// <summary>A saved line ends where the bundle's share falls below this.</summary>
    private const double EndShare = 0.25;

    /// <summary>A saved line has at least this share of its length inside the surface. The others are strays at the bundle's rim.</summary>
    private const double LeastInside = 0.5;

    /// <summary>A node needs this weight for each line, where the middle of a bundle has about 1.</summary>
    private const double LeastNodeWeight = 0.01;

    /// <summary>So many nodes at each end may lie in grey matter. One between them is a gap if less than this share of it is white.</summary>
    private const int EndNodes = 15;

    private const double GapSupport = 0.35;

    public Bundle Measure(Definition definition, Vec3[][] lines, BundleSolid solid)
    {
        Vec3[][] kept = [.. lines.Select(line => Trimmed(line, solid)).OfType<Vec3[]>()];
        Dictionary<string, double> values = Means(solid.Parts.Select(part => (part, 1f)));
        values["volume"] = Volume(solid.Parts);
        values["length"] = kept.Length == 0 ? double.NaN : kept.Average(line => Polyline.Length(line));
        values["seen"] = lines.SelectMany(line => line).Average(head.Seen);
        (values["support"], values["angle"]) = Agreement(lines, solid);
        Node[] nodes = [.. Enumerable.Range(0, Bundle.Nodes).Select(node => NodeAt(node / (Bundle.Nodes - 1.0), lines, solid))];
        values["gap"] = Gap(nodes, lines);
        if (region is not null)
        {
            Part[] inside = Array.FindAll(solid.Parts, part => region.Contains(head.Region.Voxels[part.Row]));
            bool passes = inside.Any(part => part.Share > 0.5);
            (values[InRegion + "volume"], values[InRegion + "share"]) = passes ? (Volume(inside), Volume(inside) / values["volume"]) : (0, 0);
            Means(passes ? inside.Select(part => (part, 1f)) : []).ToList().ForEach(mean => values[InRegion + mean.Key] = mean.Value);
        }

        return new(definition.Name, definition.Source, Bundle.Found, "", definition.Course, values, Profile(nodes), solid.Shares, kept);
    }

    private double Volume(Part[] parts) => head.Grid.VoxelVolume * parts.Sum(part => (double)part.Share);

    /// <summary>
    /// Each quantity's weighted mean, and the density: the fibres that run the bundle's way over all the weighted signal.
    /// The density is weighted by the share as well, since the fibres of a rim voxel are mostly a neighbour's.
    /// </summary>
    private Dictionary<string, double> Means(IEnumerable<(Part Part, float Scale)> parts)
    {
        IReadOnlyList<Quantity> quantities = maps.Quantities;
        (double[] sums, double[] weights) = (new double[quantities.Count], new double[quantities.Count]);
        (double own, double level, double total) = (0, 0, 0);
        foreach ((Part part, float scale) in parts)
        {
            double weight = part.Weight * scale;
            (own, level, total) = (own + weight * part.Share * part.Own, level + weight * part.Share * head.Level[part.Row] / head.Gain[part.Row], total + weight);
            for (int n = 0; n < sums.Length; n++)
            {
                float value = quantities[n].Values[part.Row];
                (sums[n], weights[n]) = float.IsNaN(value) ? (sums[n], weights[n]) : (sums[n] + weight * value, weights[n] + weight);
            }
        }

        // An image that misses most of a bundle says nothing of it.
        return new([.. quantities.Select((quantity, n) => KeyValuePair.Create(quantity.Name, weights[n] > total / 2 ? sums[n] / weights[n] : double.NaN)), new(Density, own / level)]);
    }

    /// <summary>A node is the same share of the way along every line.</summary>
    private Node NodeAt(double share, Vec3[][] lines, BundleSolid solid)
    {
        Vec3[] points = Array.ConvertAll(lines, line => Polyline.At(line, share));
        List<(Part Part, float Scale)> parts = [];
        Array.ForEach(points, point => solid.Around(point, (part, weight) => parts.Add((solid.Parts[part], weight))));
        double seen = points.Sum(head.Seen);
        bool isSeen = seen >= points.Length / 2.0;
        Dictionary<string, double> values = Means(isSeen && parts.Sum(pair => pair.Part.Weight * pair.Scale) >= LeastNodeWeight * points.Length ? parts : []);
        Vec3 middle = points.Aggregate((a, b) => a + b) / points.Length;
        (values["r"], values["a"], values["s"]) = (middle.X, middle.Y, middle.Z);
        return new(values, isSeen && parts.Sum(pair => (double)(pair.Scale * maps.White[pair.Part.Row])) < GapSupport * seen);
    }

    private static Dictionary<string, double[]> Profile(Node[] nodes) => nodes[0].Values.Keys.ToDictionary(name => name, name => Array.ConvertAll(nodes, node => node.Values[name]));

    /// <summary>How much of the lines' seen length lies in white matter, and their mean angle in degrees to the scan's fibres there.</summary>
    private (double Support, double Angle) Agreement(Vec3[][] lines, BundleSolid solid)
    {
        (double seen, double white, double amount, double angles) = (0, 0, 0, 0);
        foreach (Vec3[] line in lines)
        {
            for (int end = 1; end < line.Length; end += 2)
            {
                Vec3 heading = (line[end] - line[end - 1]).Unit(), lobe = spread.Lobe(line[end], heading);
                seen += head.Seen(line[end]);
                solid.Around(line[end], (part, weight) => white += weight * maps.White[solid.Parts[part].Row]);
                (amount, angles) = (amount + lobe.Length, angles + lobe.Length * Math.Acos(Math.Min(1, lobe.Unit().Dot(heading))));
            }
        }

        return (white / seen, double.RadiansToDegrees(angles / amount));
    }

    /// <summary>In mm: how much of its seen trunk has white matter under few of its lines.</summary>
    private static double Gap(Node[] nodes, Vec3[][] lines) =>
        nodes[EndNodes..^EndNodes].Count(node => node.LacksWhite) * lines.Average(line => Polyline.Length(line)) / (Bundle.Nodes - 1);

    /// <summary>Null for a stray. The points are rounded as a .tck file rounds them, so that a fit reopens as it was.</summary>
    private static Vec3[]? Trimmed(Vec3[] line, BundleSolid solid)
    {
        double[] shares = Array.ConvertAll(line, solid.ShareAt);
        (int first, int last) = (Array.FindIndex(shares, share => share >= EndShare), Array.FindLastIndex(shares, share => share >= EndShare));
        return last > first && shares.Count(share => share >= 0.5) >= LeastInside * (last + 1 - first) ? Array.ConvertAll(line[first..(last + 1)], point => Vec3.Of(point.ToSingle())) : null;
    }

    /// <param name="Values">Its place, and its means, which are blank where most of its points are beyond the field of view.</param>
    private sealed record Node(Dictionary<string, double> Values, bool LacksWhite);
}
