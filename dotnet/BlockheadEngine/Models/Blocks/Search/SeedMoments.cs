using System.Numerics;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Search;

/// <summary>Σ r·g gᵀ over the weighted volumes, and Σ r over all. The signal is lowest along a fibre, so that is the last eigenvector.</summary>
internal readonly record struct SeedMoments(Lanes Xx, Lanes Yy, Lanes Zz, Lanes Xy, Lanes Xz, Lanes Yz, Lanes Total)
{
    /// <summary>For r = byTarget·target - bySum·sum.</summary>
    public static SeedMoments Of(Scheme scheme, ReadOnlySpan<Lanes> targets, ReadOnlySpan<Lanes> sum, Lanes byTarget, Lanes bySum)
    {
        Lanes xx = default, yy = default, zz = default, xy = default, xz = default, yz = default, total = default;
        for (int j = 0; j < targets.Length; j++)
        {
            Lanes r = byTarget * targets[j] - bySum * sum[j];
            Vector3 g = j < scheme.FirstWeighted ? Vector3.Zero : scheme.Directions[j];
            Lanes rx = r * g.X, ry = r * g.Y;
            xx += rx * g.X;
            yy += ry * g.Y;
            zz += r * (g.Z * g.Z);
            xy += rx * g.Y;
            xz += rx * g.Z;
            yz += ry * g.Z;
            total += r;
        }

        return new(xx, yy, zz, xy, xz, yz, total);
    }

    /// <summary>The traceless part's squared norm; over a sphere, each of its five components has variance 2/15 a volume.</summary>
    public Lanes Score(Canvas canvas)
    {
        Lanes trace = Xx + Yy + Zz, unexplained = Max(Total, 0);
        Lanes norm = Xx * Xx + Yy * Yy + Zz * Zz - trace * trace * (1f / 3) + (Xy * Xy + Xz * Xz + Yz * Yz) * 2f;
        return norm * (7.5f / (canvas.Scheme.Count - canvas.Scheme.FirstWeighted)) + unexplained * unexplained * (1f / canvas.Scheme.Count);
    }

    public SeedMoments Pooled() => new(All(Xx), All(Yy), All(Zz), All(Xy), All(Xz), All(Yz), All(Total));

    public Mat3 FirstLane() => new(new(Xx[0], Xy[0], Xz[0]), new(Xy[0], Yy[0], Yz[0]), new(Xz[0], Yz[0], Zz[0]));

    private static Lanes All(Lanes lanes) => Wide.Of(Sum(lanes));
}
