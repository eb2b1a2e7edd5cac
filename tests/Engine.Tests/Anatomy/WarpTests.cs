using System.Numerics;
using Blockhead.Anatomy;
using Blockhead.Imaging;

namespace Blockhead.Tests.Anatomy;

public class WarpTests
{
    private static readonly Mat3 Slope = new(new(0.2, 0.1, 0), new(-0.05, -0.1, 0.15), new(0.1, 0, 0.3));

    [Fact]
    public void A_linear_field_has_its_own_shifts_gradient_and_swell()
    {
        Warp warp = Linear(Slope);
        Vec3 point = new(3.3, -4.1, 1.7);
        Mat3 linear = 0.9 * Mat3.Rotation(new(0.5, 0, 1));

        Assert.Equal(0, (warp.ShiftAt(point) - Slope * point).Length, 1e-5);
        Assert.All([0, warp.Shifts.Length / 2, warp.Shifts.Length - 1], node => Assert.Equal(0, (warp.Gradient(node) * point - Slope * point).Length, 1e-5));
        Assert.Equal((linear + Slope).Determinant, warp.SwellAt(point, linear), 1e-5);
    }

    [Fact]
    public void A_fold_has_no_volume() => Assert.Equal(0, Linear(Mat3.Diagonal(-1.5, 0, 0)).SwellAt(Vec3.Zero, Mat3.Identity));

    /// <summary>A cosine that is level at the lattice's ends is an eigenvector of its Laplacian.</summary>
    [Fact]
    public void Damped_steps_shrink_a_wave_by_what_its_smoothness_costs()
    {
        const float Stiffness = 0.5f;
        Warp warp = Linear(default);
        var smoothness = new Smoothness(Anchor: 0.1, Stretch: 10, Bend: 500);
        double frequency = 3 * Math.PI / warp.Lattice.SizeJ, curvature = (2 - 2 * Math.Cos(frequency)) / Math.Pow(warp.Lattice.Spacing.Y, 2);
        Vector3[] wanted = [.. warp.Shifts.Select((_, node) => (float)Math.Cos(frequency * (warp.Lattice.Locate(node).J + 0.5)) * new Vector3(1, 2, 3))];
        for (int step = 0; step < 8; step++)
        {
            warp.Step(
                [.. wanted.Zip(warp.Shifts, (goal, shift) => Stiffness * (goal - shift))],
                (x, sums) => sums.Zip(x, (sum, one) => sum + Stiffness * one).ToArray().CopyTo(sums, 0),
                Array.ConvertAll(wanted, _ => Stiffness),
                smoothness,
                damping: 0.2);
        }

        float kept = (float)(Stiffness / (Stiffness + smoothness.Anchor + smoothness.Stretch * curvature + smoothness.Bend * curvature * curvature));
        Assert.InRange(wanted.Zip(warp.Shifts, (goal, shift) => (kept * goal - shift).Length()).Max(), 0, 1e-3);
    }

    private static Warp Linear(Mat3 slope)
    {
        var warp = Warp.Around([new(-20, -25, -15), new(20, 25, 15)], spacing: 5, margin: 5);
        warp.Shifts.Select((_, node) => (slope * warp.Lattice.CenterRas(node)).ToSingle()).ToArray().CopyTo(warp.Shifts, 0);
        return warp;
    }
}
