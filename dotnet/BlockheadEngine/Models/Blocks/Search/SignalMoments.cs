using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>Sums over volumes of a block's signal and its derivatives by log S0, radial and excess diffusivity.</summary>
internal sealed class SignalMoments(Scheme scheme, bool centred)
{
    /// <summary>Inner products of the three derivatives, less their shell means where a background absorbs those.</summary>
    public Mat3 Gram { get; private set; }

    /// <summary>Σ (b·cos·S·gradient)² along one direction across the fibre.</summary>
    public double Turning { get; private set; }

    /// <summary>Each shell's mean derivatives. The first is also the mean signal.</summary>
    public Vec3[] ShellMeans { get; } = new Vec3[scheme.Shells.Length];

    /// <summary>Measures the signal in the first lane.</summary>
    public void Measure(BlockSignal signal)
    {
        double xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
        Mat3 absorbed = default;
        for (int shell = 0; shell < ShellMeans.Length; shell++)
        {
            (int start, int end) = scheme.Shells[shell];
            double sumX = 0, sumY = 0, sumZ = 0;
            for (int j = start; j < end; j++)
            {
                double cos = signal.Cosines[j][0], x = signal.Values[j][0], y = -scheme.B[j] * x, z = y * cos * cos;
                (sumX, sumY, sumZ) = (sumX + x, sumY + y, sumZ + z);
                (xx, xy, xz, yy, yz, zz) = (xx + x * x, xy + x * y, xz + x * z, yy + y * y, yz + y * z, zz + z * z);
            }

            var sum = new Vec3(sumX, sumY, sumZ);
            ShellMeans[shell] = sum / (end - start);
            absorbed += Mat3.Outer(sum, centred ? -ShellMeans[shell] : Vec3.Zero);
        }

        Gram = new Mat3(new(xx, xy, xz), new(xy, yy, yz), new(xz, yz, zz)) + absorbed;
        Turning = (yz - zz) / 2;
    }
}
