using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;
using Blockhead.Models.Blocks.Search;
using static Blockhead.Models.Blocks.PatchRow;

namespace Blockhead.Models.Blocks;

/// <summary>The sums over voxels that one kind of block needs, and where each belongs in its <see cref="BlockSums"/>.</summary>
internal sealed class TermSet
{
    private static readonly List<Term> Table = [];

    private static readonly Dictionary<(int Geometry, bool FibreVaries), TermSet> Sets =
        new[] { (Parameter.CuboidGeometryCount, false), (Parameter.Roundness, false), (Parameter.Roundness, true), (Parameter.GeometryCount, false), (Parameter.GeometryCount, true) }
            .ToDictionary(kind => kind, kind => new TermSet(kind.Item1, kind.Item2));

    private readonly List<Action<BlockSums, double>> destinations = [];

    private TermSet(int geometry, bool fibreVaries)
    {
        First = Table.Count;
        Add(Overlap, Live, Live, (sums, total) => sums.Covered = total);
        Add(SquaredShare, Live, Live, (sums, total) => sums.SquaredShares = total);
        foreach (int axis in Enumerable.Range(0, 3))
        {
            AddDescent(Parameter.LogS0 + axis, TissueDescent + axis, Live);
            Add(Pull + axis, Live, Live, (sums, total) => sums.Pull = sums.Pull.With(axis, total));
        }

        int[] shaping = [.. Enumerable.Range(0, geometry)];
        AddSquares(shaping, Slopes, OverlapDescent, OverlapCurvature);
        foreach (int a in shaping)
        {
            Add(Slopes + a, Live, Live, (sums, total) => sums.CoveredSlopes[a] = (float)total);
            Add(Slopes + a, AlongSignal, Live, (sums, total) => sums.AlongSignal[a] = (float)total);
        }

        if (fibreVaries)
        {
            AddSquares(Parameter.Steering, FirstSwing, FirstPull, Stiffness);
            AddSquares(Parameter.Steering, SecondSwing, SecondPull, Stiffness);
        }

        Table.AddRange(Enumerable.Repeat(new Term(Live, Live, Live), RowCount * Wide.Count - destinations.Count));
    }

    /// <summary>The terms of every set, each padded to whole rows.</summary>
    public static Term[] AllTerms => [.. Table];

    /// <summary>Where this set starts in <see cref="AllTerms"/>.</summary>
    public int First { get; }

    public int RowCount => (destinations.Count + Wide.Count - 1) / Wide.Count;

    public static TermSet For(int geometry, bool fibreVaries) => Sets[(geometry, fibreVaries)];

    /// <param name="parts">The terms' sums over one run of bricks after another.</param>
    public void Deliver(ReadOnlySpan<float> parts, BlockSums sums)
    {
        for (int term = 0; term < destinations.Count; term++)
        {
            double total = 0;
            for (int at = term; at < parts.Length; at += RowCount * Wide.Count)
            {
                total += parts[at];
            }

            destinations[term](sums, total);
        }
    }

    /// <summary>The equations of a quantity whose derivatives start at the row <paramref name="slopes"/>.</summary>
    private void AddSquares(ReadOnlySpan<int> parameters, int slopes, int descent, int curvature)
    {
        for (int index = 0; index < parameters.Length; index++)
        {
            int a = parameters[index];
            AddDescent(a, slopes + a, descent);
            foreach (int b in parameters[..(index + 1)])
            {
                Add(slopes + a, slopes + b, curvature, (sums, total) => sums.Equations.Curvature(a, b) += total);
            }
        }
    }

    private void AddDescent(int parameter, int a, int b) => Add(a, b, Live, (sums, total) => sums.Equations.Descent[parameter] += total);

    private void Add(int a, int b, int c, Action<BlockSums, double> destination)
    {
        Table.Add(new(a, b, c));
        destinations.Add(destination);
    }
}
