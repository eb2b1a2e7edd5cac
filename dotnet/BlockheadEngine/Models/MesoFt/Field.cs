using System.Numerics;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.MesoFt;

/// <summary>The state that is annealed: the voxels with their segments, and for each its signals in sigmas.</summary>
internal sealed class Field
{
    /// <summary>The root mean square of the lowest shell, in sigmas, below which a voxel is air. Pure noise has √2.</summary>
    private const double Air = 2;

    /// <summary>The data energy of an empty voxel above that of its reserve, and its misfit when it has none.</summary>
    private const float Vacancy = 6, Forbidden = 1e20f;

    private const int Runs = 5;

    private readonly AlignedLanes signals;

    public Field(FitProblem problem, ParallelOptions parallel)
    {
        Signal = new(problem.Gradients);
        Region = problem.Region;
        int[] lowest = problem.Gradients.Shells[0].Volumes;
        double air = problem.Sigma * (Air + 1.5 / Math.Sqrt(lowest.Length));
        Voxel At(int row)
        {
            (int i, int j, int k) = Region.Grid.Locate(Region.Voxels[row]);
            return new(row, i, j, k);
        }

        Voxels = [.. Enumerable.Range(0, Region.Count).Where(row => lowest.Average(volume => Math.Pow(problem.Observed[row][volume], 2)) > air * air).Select(At)];
        Lattice = new(Region.Grid, Voxels);
        signals = new(Region.Count * Runs * Signal.Width);
        foreach (Voxel voxel in Voxels)
        {
            Span<float> observed = SegmentSignal.Floats(Observed(voxel));
            for (int volume = 0; volume < problem.Gradients.Count; volume++)
            {
                observed[volume] = (float)(problem.Observed[voxel.Row][volume] / problem.Sigma);
            }

            Observed(voxel).CopyTo(Target(voxel));
        }

        TypicalDiffusivity = Survey.Prepare(this, problem.Gradients, parallel);
    }

    public Region Region { get; }

    public SegmentSignal Signal { get; }

    public Lattice Lattice { get; }

    public Voxel[] Voxels { get; }

    /// <summary>The median apparent diffusivity, in µm²/ms: the scale of steps and of differences along a fibre.</summary>
    public float TypicalDiffusivity { get; }

    public Span<Lanes> Observed(Voxel voxel) => signals.Row(voxel.Row * Runs, Signal.Width);

    /// <summary>The samples without their Rician bias, as far as the present model tells it.</summary>
    public Span<Lanes> Target(Voxel voxel) => signals.Row(voxel.Row * Runs + 1, Signal.Width);

    /// <summary>The samples less their shells' means, scaled so that the best direction correlates to the voxel's support.</summary>
    public Span<Lanes> Anisotropy(Voxel voxel) => signals.Row(voxel.Row * Runs + 2, Signal.Width);

    public Span<Lanes> Sums(Voxel voxel) => signals.Span.Slice((voxel.Row * Runs + 3) * Signal.Width, 2 * Signal.Width);

    /// <summary>How well the signal speaks for a fibre in a direction: at most about 1.</summary>
    public float Affinity(Voxel voxel, Vector3 direction) => Signal.Correlate(Anisotropy(voxel), direction);

    /// <summary>Writes the sums of a voxel's segments afresh, and fits them.</summary>
    public VoxelFit Sum(Voxel voxel, Span<Lanes> sums)
    {
        sums.Clear();
        float weight = 0;
        foreach (Segment segment in voxel.Segments)
        {
            Signal.Add(segment.State, segment.State.Weight, sums, sums);
            weight += segment.State.Weight;
        }

        return Fit(voxel, sums, weight);
    }

    public VoxelFit Fit(Voxel voxel, ReadOnlySpan<Lanes> sums, float weight) => weight > SegmentState.LowestWeight / 2
        ? Signal.Fit(Target(voxel), sums, weight, voxel.Fractions, voxel.Fit.S0)
        : new(0, voxel.Fit.S0, voxel.Reserve is { } reserve ? reserve.Misfit + Vacancy / voxel.Precision : Forbidden);

    /// <summary>Lets voxels be empty. Each must have just its first segment.</summary>
    public void KeepReserves()
    {
        foreach (Voxel voxel in Voxels)
        {
            voxel.Reserve = (voxel.Segments[0].State, voxel.Fractions, voxel.Fit.Misfit);
        }
    }

    /// <summary>Gives each empty voxel its first segment back, so that all the signal is explained.</summary>
    public void SpendReserves()
    {
        foreach (Voxel voxel in Voxels)
        {
            if (voxel is { Segments.Count: 0, Reserve: { } reserve })
            {
                voxel.Segments.Add(new(reserve.State, voxel));
                voxel.Fractions = reserve.Fractions;
                Refresh(voxel);
            }

            voxel.Reserve = null;
        }
    }

    /// <summary>Clears the rounding that has gathered in the sums, and takes the E-step of the Rician likelihood.</summary>
    public void Refresh(Voxel voxel)
    {
        Span<Lanes> sums = Sums(voxel), target = Target(voxel), observed = Observed(voxel);
        VoxelFit fit = voxel.Fit = Sum(voxel, sums);
        for (int n = 0; n < target.Length && fit.Weight > 0; n++)
        {
            target[n] = RicianWide.Target(observed[n], Signal.Mix(sums, fit.Weight, voxel.Fractions, n) * (fit.S0 / fit.Weight));
        }

        voxel.Fit = Fit(voxel, sums, fit.Weight);
    }
}
