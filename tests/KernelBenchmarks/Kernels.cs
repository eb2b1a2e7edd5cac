using System.Runtime.CompilerServices;
using BenchmarkDotNet.Attributes;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Rendering;
using Blockhead.Models.Blocks.Search;
using Blockhead.Models.Tensor;

namespace Blockhead.Benchmarks;

/// <summary>What one call of a benchmark does.</summary>
/// <param name="Operations">Arithmetic on whole <see cref="Lanes"/>, counted from the kernel's source. A multiply-add is one, and so is a division.</param>
/// <param name="Bytes">Of the data that a fit holds for each voxel.</param>
internal sealed record Work(string Method, string Description, double Operations, double Bytes);

/// <summary>The main kernels, on a scan with a clinical table: one b=0 volume and 32 directions.</summary>
public class Kernels
{
    private const int Volumes = 33, Side = 16;
    private const float Sigma = 20;

    private static readonly Block Block = new(Vec3.Zero, Mat3.Rotation(new(0.3, 0.5, 0.7)), new(20, 12, 8), new(S0: 600, Md: 0.0008, Fa: 0.7));

    private readonly Solid solid;
    private readonly WideVec3[] covered;
    private readonly Coverage coverage = new();
    private readonly BlockSignal signal;
    private readonly Linearizer linearizer;
    private readonly NormalEquations equations = new();
    private readonly TensorSolver tensor;
    private readonly Harmonics harmonics = new(8);
    private readonly HarmonicGrid grid;
    private readonly float[] unconstrained;
    private readonly AlignedLanes samples = new(Volumes), sums = new(Volumes), targets = new(Volumes), weights, normal, fod, scratch;

    public Kernels()
    {
        var random = new Random(1);
        Vec3 Direction() => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5);
        var table = new GradientTable([0, .. Enumerable.Repeat(1000.0, Volumes - 1)], [Vec3.Zero, .. Enumerable.Range(1, Volumes - 1).Select(_ => Direction())]);
        var region = Region.Whole(new(Side, Side, Side, 2 * Mat3.Identity, (1 - Side) * new Vec3(1, 1, 1)));
        float Sample(int n) => (float)Block.Tissue.Signal(Block.Fibre, table.BValues[n % Volumes], table.DirectionsRas[n % Volumes]) + Sigma * random.NextSingle();
        var observed = new RegionValues(region, Volumes, [.. Enumerable.Range(0, region.Count * Volumes).Select(Sample)]);

        Bricks bricks = Bricks.Of(region);
        solid = Solid.Of(Block, bricks, exact: false);
        covered = Array.FindAll(bricks.Positions, positions => solid.Cover(positions, coverage, withSlopes: false));
        signal = new(new(table), Sigma, centred: true);
        var canvas = new SimdCanvas(new FitProblem(null!, table, observed, Sigma), bricks, true);
        canvas.Repaint([], exact: false, new());
        Parallel.For(0, bricks.Count, canvas.Refresh);
        linearizer = canvas.NewSketch().NewLinearizer();

        LaneRows.LoadGroup(observed with { Values = Array.ConvertAll(observed.Values, value => value / Sigma) }, 0, samples.Span);
        tensor = new(table);
        tensor.Start(observed.Values.AsSpan(0, Lanes.Count * Volumes), Lanes.Count, Sigma);
        tensor.Converge(Lanes.Count);

        grid = new(harmonics, new(11));
        unconstrained = new float[WideCholesky.EntryCount(harmonics.Count)];
        (weights, normal, fod, scratch) = (new(grid.Sphere.Directions.Length), new(unconstrained.Length), new(harmonics.Count), new(grid.ScratchLength));
        weights.Span.Fill(Wide.Of(0.03f));
    }

    internal Work[] Work
    {
        get
        {
            double voxelBytes = Volumes * Unsafe.SizeOf<Lanes>(), size = harmonics.Count, rings = grid.Sphere.Rings.Length;
            double gram = (4 * harmonics.Lmax + 1) * weights.Length + (harmonics.Lmax + 1) * (2 * harmonics.Lmax + 1) * rings + normal.Length * (rings + 1);
            return
            [
                new(nameof(Overlap), $"Overlap of a cuboid with {covered.Length * Lanes.Count} voxels, with derivatives", 122 * covered.Length, covered.Length * Unsafe.SizeOf<WideVec3>()),
                new(nameof(Signal), "Block signal, added to 16 voxels", 18 * Volumes, 2 * voxelBytes),
                new(nameof(Linearize), "Linearizer, for that cuboid", (122 + 19 * Volumes) * covered.Length, 2 * voxelBytes * covered.Length),
                new(nameof(Rician), "Rician loss and target of 16 voxels", 50 * (Volumes - 1), 3 * voxelBytes),
                new(nameof(TensorStep), "Tensor, one step of 16 voxels", 77 * Volumes + 230, voxelBytes),
                new(nameof(CsdSolve), "CSD, one system of 45 unknowns in 16 voxels", gram + size * (size + 1) * (size + 2) / 6 + size * size, voxelBytes),
            ];
        }
    }

    [Benchmark]
    public void Overlap()
    {
        foreach (ref WideVec3 positions in covered.AsSpan())
        {
            solid.Cover(positions, coverage, withSlopes: true);
        }
    }

    [Benchmark]
    public void Signal()
    {
        signal.Set(Block.Tissue, new(Block.Fibre));
        signal.AddTo(sums.Span, coverage.Overlap);
    }

    [Benchmark]
    public void Linearize() => linearizer.Linearize(Block, null, equations);

    [Benchmark]
    public float Rician()
    {
        Span<Lanes> ys = samples.Span, found = targets.Span;
        Lanes total = Lanes.Zero;
        for (int j = 1; j < ys.Length; j++)
        {
            found[j] = RicianWide.Target(ys[j], ys[j - 1], out Lanes loss);
            total += loss;
        }

        return Wide.Sum(total);
    }

    [Benchmark]
    public float TensorStep() => tensor.Improve()[0];

    [Benchmark]
    public void CsdSolve()
    {
        grid.Gram(weights.Span, unconstrained, normal.Span, scratch.Span);
        fod.Span.Fill(Lanes.One);
        WideCholesky.Solve(normal.Span, fod.Span);
    }
}
