using System.Numerics;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.MesoFt;

/// <summary>Reads from the data what the energies are scaled by, and gives each voxel its first segment.</summary>
internal static class Survey
{
    /// <summary>The variance of sin⁴ over the sphere.</summary>
    private const float ResponseVariance = 128f / 315 - 64f / 225;

    /// <summary>Squared z-scores of the best direction. Noise alone averages about 3.</summary>
    private const float NoEvidence = 4, FullEvidence = 7;

    /// <summary>The best correlation at right angles to the best direction, as a share of that one's. One fibre has about -0.5, and two at 70° have 0.</summary>
    private const float NoRival = -0.3f, FullRival = -0.05f;

    /// <summary>In µm²/ms, where a scan's one shell does not tell it.</summary>
    private const float AssumedDiffusivity = 0.8f;

    /// <summary>Returns the median apparent diffusivity.</summary>
    public static float Prepare(Field field, GradientTable gradients, ParallelOptions parallel)
    {
        Vector3[] axes = [.. new Hemisphere(8).Directions.Select(axis => axis.ToSingle())];
        Shell[] weighted = [.. gradients.WeightedShells];
        int samples = weighted.Sum(shell => shell.Volumes.Length), spare = samples - weighted.Length - 3;
        float[] evidence = new float[field.Region.Count], peaks = new float[field.Region.Count], rivals = new float[field.Region.Count], diffusivities = new float[field.Region.Count];
        Parallel.ForEach(field.Voxels, parallel, voxel =>
        {
            float squares = RemoveMeans(field, voxel, weighted);
            Vector3 best = voxel.Axis = axes.MaxBy(axis => field.Affinity(voxel, axis));
            float peak = peaks[voxel.Row] = field.Affinity(voxel, best), explained = peak * peak / (samples * ResponseVariance);
            rivals[voxel.Row] = Math.Min(axes.Where(axis => Math.Abs(Vector3.Dot(axis, best)) < 0.15f).Max(axis => field.Affinity(voxel, axis)) / Math.Max(peak, 1e-3f), 0.5f);

            // Averaged or denoised scans vary less than sigma says.
            evidence[voxel.Row] = explained / (spare < 10 ? 1 : Math.Clamp((squares - explained) / spare, 0.1f, 1));
            voxel.Contrast = squares / samples;
            diffusivities[voxel.Row] = gradients.TellsDiffusivity ? ApparentDiffusivity(field, voxel, gradients.Shells) : AssumedDiffusivity;
            Seed(field, voxel, best, diffusivities[voxel.Row]);
        });
        Parallel.ForEach(field.Voxels, parallel, voxel =>
        {
            voxel.Support = Ramp(Smoothed(field.Lattice, voxel, near => Math.Min(evidence[near.Row], 2 * FullEvidence)), NoEvidence, FullEvidence);
            voxel.Crossing = Ramp(Smoothed(field.Lattice, voxel, near => rivals[near.Row]), NoRival, FullRival);
            foreach (ref Lanes lanes in field.Anisotropy(voxel))
            {
                lanes *= voxel.Support / Math.Max(peaks[voxel.Row], 1e-3f);
            }
        });
        (int I, int J, int K, Vector3 Direction)[] probes = Probes(field.Lattice);
        Parallel.ForEach(field.Voxels, parallel, voxel =>
            (voxel.OpenAhead, voxel.OpenBehind) = (Openness(field.Lattice, voxel, voxel.Axis, probes), Openness(field.Lattice, voxel, -voxel.Axis, probes)));
        float[] sorted = [.. field.Voxels.Select(voxel => diffusivities[voxel.Row]).Order()];
        return sorted.Length == 0 ? AssumedDiffusivity : sorted[sorted.Length / 2];
    }

    /// <summary>Returns the sum of the squares of what is left.</summary>
    private static float RemoveMeans(Field field, Voxel voxel, Shell[] shells)
    {
        Span<float> observed = SegmentSignal.Floats(field.Observed(voxel)), rest = SegmentSignal.Floats(field.Anisotropy(voxel));
        float squares = 0;
        foreach (Shell shell in shells)
        {
            float mean = Mean(field, voxel, shell);
            foreach (int volume in shell.Volumes)
            {
                rest[volume] = observed[volume] - mean;
                squares += rest[volume] * rest[volume];
            }
        }

        return squares;
    }

    private static float Mean(Field field, Voxel voxel, Shell shell) => shell.Volumes.Average(volume => SegmentSignal.Floats(field.Observed(voxel))[volume]);

    private static float ApparentDiffusivity(Field field, Voxel voxel, IReadOnlyList<Shell> shells) =>
        (float)Math.Clamp(Math.Log(Mean(field, voxel, shells[0]) / Mean(field, voxel, shells[^1])) / ((shells[^1].B - shells[0].B) * SegmentSignal.DiffusivityUnit), 0.1, 3);

    private static void Seed(Field field, Voxel voxel, Vector3 direction, float diffusivity)
    {
        var state = new SegmentState
        {
            Centre = field.Lattice.ToPosition(new(voxel.I, voxel.J, voxel.K)),
            Direction = direction,
            Parallel = Math.Min(1.5f * diffusivity, SegmentState.HighestDiffusivity),
            Perpendicular = 0.9f * diffusivity,
            Weight = 0.6f,
        };
        voxel.Segments.Add(new(state, voxel));
        voxel.Fractions = new(0.2f, 0);
        field.Refresh(voxel);
    }

    /// <summary>The steps to the voxels that lie one or two segments away.</summary>
    private static (int I, int J, int K, Vector3 Direction)[] Probes(Lattice lattice)
    {
        const float Nearest = 1.9f, Furthest = 3.3f;
        IEnumerable<int> Steps(int axis) => (int)(Furthest * lattice.VoxelsPerUnit[axis]) is var most ? Enumerable.Range(-most, 2 * most + 1) : [];
        return
        [
            .. from i in Steps(0) from j in Steps(1) from k in Steps(2)
               let step = lattice.ToPosition(new(i, j, k))
               where step.Length() is >= Nearest and <= Furthest
               select (i, j, k, Vector3.Normalize(step)),
        ];
    }

    /// <summary>The support in a cone of 60°. At the outer side of a thin, bending bundle an eighth of it is still filled, and that counts as open.</summary>
    private static float Openness(Lattice lattice, Voxel voxel, Vector3 direction, (int I, int J, int K, Vector3 Direction)[] probes)
    {
        float support = 0, count = 0;
        foreach ((int i, int j, int k, Vector3 towards) in probes)
        {
            if (Vector3.Dot(towards, direction) > 0.5f)
            {
                support += lattice[voxel.I + i, voxel.J + j, voxel.K + k]?.Support ?? 0;
                count++;
            }
        }

        return Math.Min(8 * support / Math.Max(count, 1), 1);
    }

    /// <summary>Half the voxel's own value, and half the mean around it.</summary>
    private static float Smoothed(Lattice lattice, Voxel voxel, Func<Voxel, float> value) =>
        (value(voxel) + Enumerable.Range(0, 27).Select(n => lattice[voxel.I + n % 3 - 1, voxel.J + n / 3 % 3 - 1, voxel.K + n / 9 - 1]).OfType<Voxel>().Average(value)) / 2;

    private static float Ramp(float value, float none, float full) => Math.Clamp((value - none) / (full - none), 0, 1);
}
