using Blockhead.Imaging;
using Blockhead.Models.Blocks;
using Blockhead.Noise;

namespace Blockhead.Phantoms;

/// <param name="B">Of the 64 weighted volumes, in s/mm².</param>
/// <param name="Sigma">The Rician noise level, beside a white-matter S0 of 290. Zero gives the clean signal.</param>
/// <param name="Seed">Decides the pose and the noise.</param>
/// <param name="InTissue">Lays the shape in grey matter under a smooth gain, where crossing bundles share a voxel. In air they add up.</param>
internal sealed record PhantomSettings(string Name, double B = 1000, double Sigma = 14.5, int Seed = 1, bool InTissue = false);

/// <summary>A synthetic scan with its truth.</summary>
/// <param name="Mask">The voxels that the shape touches; in tissue, with a margin.</param>
/// <param name="Clean">The scan before noise.</param>
/// <param name="Blocks">Empty for a curved shape.</param>
internal sealed record Phantom(PhantomSettings Settings, Scan Scan, Region Mask, Image Clean, IReadOnlyList<Block> Blocks)
{
    private const int Side = 32, Unweighted = 10, Directions = 64, TissueMargin = 2;

    private static readonly Tissue GreyMatter = new(S0: 435, Md: 0.00083, Fa: 0);

    public static IReadOnlyList<string> Names { get; } = ["single", "cross90", "cross60", "cross30", "cross3", "cylinder", "horseshoe", "torus"];

    public static Phantom Make(PhantomSettings settings)
    {
        Check(settings);
        var random = new Random(settings.Seed);
        TrueShape[] shapes = PhantomShapes.Make(settings.Name, random);
        Vec3 gainSlope = 0.4 / Side * new Vec3(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5);

        var grid = new VoxelGrid(Side, Side, Side, Mat3.Identity, (1 - Side) / 2.0 * new Vec3(1, 1, 1));
        GradientTable gradients = Table(settings.B);
        double[] grey = [.. gradients.BValues.Select(b => GreyMatter.Signal(Vec3.Zero, b, Vec3.Zero))];
        float[][] clean = [.. grey.Select(_ => new float[grid.VoxelCount])];
        var touched = new bool[grid.VoxelCount];
        Parallel.For(0, grid.VoxelCount, voxel =>
        {
            Vec3 center = grid.CenterRas(voxel);
            Span<double> signal = stackalloc double[Unweighted + Directions];
            double filled = 0;
            foreach (TrueShape shape in shapes)
            {
                filled += PointSampler.Add(shape, PhantomShapes.WhiteMatter, center, gradients, signal);
            }

            touched[voxel] = filled > 0;
            double gain = 1 + gainSlope.Dot(center);
            for (int volume = 0; volume < signal.Length; volume++)
            {
                clean[volume][voxel] = (float)(settings.InTissue ? gain * (signal[volume] / Math.Max(filled, 1) + Math.Max(1 - filled, 0) * grey[volume]) : signal[volume]);
            }
        });

        bool[] inMask = touched;
        for (int layer = 0; settings.InTissue && layer < TissueMargin; layer++)
        {
            inMask = Array.ConvertAll(Neighbourhood.Count(grid, inMask), count => count > 0);
        }

        var scan = new Scan(new(grid, AddNoise(clean, settings.Sigma, random)), gradients, []);
        return new(settings, scan, Region.Where(grid, voxel => inMask[voxel]), new(grid, clean), [.. shapes.OfType<Cuboid>().Select(cuboid => cuboid.Block)]);
    }

    private static void Check(PhantomSettings settings)
    {
        if (settings.B is not (> GradientTable.UnweightedLimit and <= 1e5))
        {
            throw new BadInputException($"A phantom's b-value must be above {GradientTable.UnweightedLimit} and at most 100000 s/mm², not {settings.B}.");
        }

        if (settings.Sigma is not (>= 0 and <= 1e6))
        {
            throw new BadInputException($"A phantom's noise level must be from 0 to 1000000, not {settings.Sigma}.");
        }
    }

    /// <summary>The directions are a golden-angle spiral over a hemisphere.</summary>
    private static GradientTable Table(double b)
    {
        IEnumerable<Vec3> spiral = Enumerable.Range(0, Directions).Select(n =>
        {
            double z = (n + 0.5) / Directions, radius = Math.Sqrt(1 - z * z);
            (double sin, double cos) = double.SinCosPi(n * (3 - Math.Sqrt(5)));
            return new Vec3(radius * cos, radius * sin, z);
        });
        return new([.. new double[Unweighted], .. Enumerable.Repeat(b, Directions)], [.. new Vec3[Unweighted], .. spiral]);
    }

    private static float[][] AddNoise(float[][] clean, double sigma, Random random)
    {
        int[] seeds = Array.ConvertAll(clean, _ => random.Next());
        var noisy = new float[clean.Length][];
        Parallel.For(0, clean.Length, volume =>
        {
            var stream = new Random(seeds[volume]);
            noisy[volume] = Array.ConvertAll(clean[volume], signal =>
            {
                // Complex Gaussian noise has a Rayleigh size and a uniform phase.
                double size = sigma * Math.Sqrt(-2 * Math.Log(1 - stream.NextDouble()));
                return (float)Math.Sqrt(Math.Max((double)signal * signal + size * size + 2 * signal * size * Math.Cos(Math.Tau * stream.NextDouble()), 0));
            });
        });
        return noisy;
    }
}
