using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Models.Tensor;

/// <summary>S0 and a tensor for each voxel. A tensor is xx, yy, zz, xy, xz, yz in RAS and mm²/s, as MRtrix orders it.</summary>
internal sealed class TensorFit(RegionValues s0, RegionValues tensors, ParallelOptions parallel) : IFit
{
    public const int Components = 6;
    public const string SlicerFile = "dti.nrrd";

    /// <summary>Of brain tissue, in mm²/s.</summary>
    public const double TypicalMd = 0.8e-3;

    /// <summary>An older fit may hold a negative eigenvalue. These keep its signal finite, at any b.</summary>
    private const float LargestSignal = 1e30f, LargestExponent = 88;

    private const int RunRows = 1024;

    private const string S0Map = "s0", TensorMap = "tensor";

    /// <summary>False where one shell was fitted. S0 and the tensor are then one pair of many with the same signal and axes, and their maps are blank.</summary>
    public bool IsDetermined { get; init; } = true;

    public RegionValues S0 => s0;

    public RegionValues Tensors => tensors;

    public long DegreesOfFreedom => (Components + 1L) * s0.Region.Count;

    public IReadOnlyList<VoxelMap> Maps => field ??= DeriveMaps();

    public IReadOnlyList<FitFile> Files => [new(SlicerFile, stream => NrrdWriter.WriteTensors(stream, s0.Region, row => IsDetermined ? MatrixOf(row) : double.NaN * Mat3.Identity))];

    public static TensorFit Load(ISavedFit saved) =>
        new(Undetermined.Read(saved, S0Map, 1), Undetermined.Read(saved, TensorMap, Components), Threads.One) { IsDetermined = !Undetermined.WasBlanked(saved, S0Map) };

    /// <summary>The weights that turn a tensor's components into the logarithm of its attenuation.</summary>
    public static double[] Weights(double b, Vec3 g) => [-b * g.X * g.X, -b * g.Y * g.Y, -b * g.Z * g.Z, -2 * b * g.X * g.Y, -2 * b * g.X * g.Z, -2 * b * g.Y * g.Z];

    public RegionValues Predict(GradientTable gradients)
    {
        // For each run of volumes that fills a vector, the weight of each component.
        int lanes = Vector<float>.Count;
        var weights = new float[(gradients.Count + lanes - 1) / lanes * Components * lanes];
        for (int volume = 0; volume < gradients.Count; volume++)
        {
            double[] row = Weights(gradients.BValues[volume], gradients.DirectionsRas[volume]);
            for (int component = 0; component < Components; component++)
            {
                weights[(volume / lanes * Components + component) * lanes + volume % lanes] = (float)row[component];
            }
        }

        var predicted = new RegionValues(s0.Region, gradients.Count);
        Threads.ForEachRun(s0.Region.Count, RunRows, parallel, (first, end) => Predict(weights, first, end, predicted));
        return predicted;
    }

    /// <summary>The fitted samples as they would be at their shells' mean b, by each voxel's tensor.</summary>
    public RegionValues Levelled(RegionValues samples, GradientTable gradients)
    {
        RegionValues levelled = samples with { Values = [.. samples.Values] };
        Shell[] jittered = [.. gradients.Shells.Where(shell => shell.IsJittered)];
        Parallel.For(0, samples.Region.Count, parallel, row =>
        {
            Mat3 tensor = MatrixOf(row);
            foreach (Shell shell in jittered)
            {
                foreach (int volume in shell.Volumes)
                {
                    Vec3 g = gradients.DirectionsRas[volume];
                    levelled[row][volume] *= (float)Math.Exp((gradients.BValues[volume] - shell.B) * g.Dot(tensor * g));
                }
            }
        });
        return levelled;
    }

    /// <summary>The FA that a voxel would have with <see cref="TypicalMd"/>. One shell gives that much.</summary>
    public double FaAtTypicalMd(int row)
    {
        Vec3 values = MatrixOf(row).SymmetricEigen().Values, ones = new(1, 1, 1);
        return Fa(Vec3.Max(values + (TypicalMd - values.Dot(ones) / 3) * ones, Vec3.Zero));
    }

    public Mat3 MatrixOf(int row)
    {
        Span<float> d = tensors[row];
        return new(new(d[0], d[3], d[4]), new(d[3], d[1], d[5]), new(d[4], d[5], d[2]));
    }

    private static double Fa(Vec3 values) =>
        (values.X + values.Y + values.Z) / 3 is > 0 and var mean ? Math.Sqrt(1.5) * (values - new Vec3(mean, mean, mean)).Length / values.Length : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Predict(ReadOnlySpan<float> weights, int first, int end, RegionValues predicted)
    {
        var padded = new float[weights.Length / Components];
        for (int row = first; row < end; row++)
        {
            ReadOnlySpan<float> tensor = tensors[row];
            for (int volume = 0; volume < padded.Length; volume += Vector<float>.Count)
            {
                Vector<float> exponent = Vector<float>.Zero;
                for (int component = 0; component < Components; component++)
                {
                    exponent += new Vector<float>(weights[(volume * Components + component * Vector<float>.Count)..]) * tensor[component];
                }

                Vector.Min(Vector.Exp(Vector.Min(exponent, new(LargestExponent))) * s0.Values[row], new(LargestSignal)).CopyTo(padded, volume);
            }

            padded.AsSpan(0, predicted.Width).CopyTo(predicted[row]);
        }
    }

    private VoxelMap[] DeriveMaps()
    {
        RegionValues fa = new(s0.Region, 1), md = new(s0.Region, 1), ad = new(s0.Region, 1), rd = new(s0.Region, 1), colour = new(s0.Region, 3);
        var peaks = new PeaksMap(s0.Region, 1);
        Parallel.For(0, s0.Region.Count, parallel, row =>
        {
            (Vec3 values, Mat3 vectors) = MatrixOf(row).SymmetricEigen();

            // An older fit may hold a negative eigenvalue, which would put FA above 1.
            values = Vec3.Max(values, Vec3.Zero);
            double anisotropy = IsDetermined ? Fa(values) : FaAtTypicalMd(row);
            md.Values[row] = (float)((values.X + values.Y + values.Z) / 3);
            fa.Values[row] = (float)anisotropy;
            ad.Values[row] = (float)values.X;
            rd.Values[row] = (float)((values.Y + values.Z) / 2);
            Vec3 peak = anisotropy * vectors.Row0;
            peaks.Add(row, peak);
            peak.Abs().ToSingle().CopyTo(colour[row]);
        });

        VoxelMap[] maps =
        [
            new("fa", "Fractional anisotropy", fa),
            new("md", "Mean diffusivity, mm²/s", md),
            new("ad", "Axial diffusivity, mm²/s", ad),
            new("rd", "Radial diffusivity, mm²/s", rd),
            new("colour_fa", "FA times the principal direction: red is left-right, green front-back, blue up-down", colour),
            peaks.ToMap(IsDetermined ? "Principal direction in RAS, scaled by FA" : "Principal direction in RAS, scaled by the FA that a typical MD would give"),
            new(S0Map, "Signal without diffusion weighting", s0),
            new(TensorMap, "Tensor in RAS, mm²/s: xx, yy, zz, xy, xz, yz", tensors),
        ];
        return Undetermined.Unless(IsDetermined, maps, keep: [S0Map, TensorMap]);
    }
}
