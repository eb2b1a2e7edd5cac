using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Blockhead.Compute;
using Blockhead.Models.Sticks;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.SticksEm;

/// <summary>
/// A ball and sticks in each lane. An amplitude is S0 times a fraction, in sigmas, and is zero for a stick that is absent.
/// Diffusivities are in µm²/ms.
/// </summary>
internal struct Mixture
{
    public const int MostSticks = SticksFit.MostSticks;

    /// <summary>One µm²/ms in mm²/s.</summary>
    public const double DiffusivityUnit = 1e-3;

    /// <summary>The highest is above that of free water at body temperature.</summary>
    public const float LowestDiffusivity = 0.01f, HighestDiffusivity = 4;

    public Lanes Ball, BallDiffusivity, StickDiffusivity;
    public InlineArray3<Lanes> Sticks;
    public InlineArray3<WideVec3> Axes;

    /// <summary>One where the voxel holds fluid, so that its ball's diffusivity is fitted even when the others' is held.</summary>
    public Lanes Fluid;

    public readonly Lanes S0 => Ball + Sticks[0] + Sticks[1] + Sticks[2];

    public readonly Lanes StickCount => Has(0) + Has(1) + Has(2);

    /// <summary>The paper's equation 9, (Σ √w)²: from 1 for one compartment to 4 for four equal ones.</summary>
    public readonly Lanes Spread => RootSum * RootSum / S0;

    public readonly Lanes RootSum => Sqrt(Ball) + Sqrt(Sticks[0]) + Sqrt(Sticks[1]) + Sqrt(Sticks[2]);

    /// <summary>One where the stick is present, else zero.</summary>
    public readonly Lanes Has(int stick) => IfGreater(Sticks[stick], Lanes.Zero, Lanes.One, Lanes.Zero);

    /// <summary>How many places for sticks it takes to hold those of the lanes where <paramref name="wanted"/> is positive.</summary>
    public readonly int PlacesUsed(Lanes wanted)
    {
        int places = MostSticks;
        while (places > 0 && !AnyPositive(Sticks[places - 1] * wanted))
        {
            places--;
        }

        return places;
    }

    /// <summary>Becomes <paramref name="other"/> in the lanes where <paramref name="where"/> is positive.</summary>
    public void Take(in Mixture other, Lanes where)
    {
        Span<Lanes> mine = MemoryMarshal.Cast<Mixture, Lanes>(new Span<Mixture>(ref this));
        ReadOnlySpan<Lanes> theirs = MemoryMarshal.Cast<Mixture, Lanes>(new ReadOnlySpan<Mixture>(in other));
        for (int i = 0; i < mine.Length; i++)
        {
            mine[i] = IfGreater(where, Lanes.Zero, theirs[i], mine[i]);
        }
    }

    /// <summary>Two unit vectors at right angles to an axis and to each other, without a branch (Duff et al. 2017).</summary>
    public readonly (WideVec3 First, WideVec3 Second) Tangents(int stick)
    {
        WideVec3 u = Axes[stick];
        Lanes sign = Signed(Lanes.One, u.Z), a = -1f / (sign + u.Z), b = u.X * u.Y * a;
        return (new(sign * u.X * u.X * a + 1f, sign * b, -sign * u.X), new(b, sign + u.Y * u.Y * a, -u.Y));
    }

    public void Turn(int stick, Lanes alongFirst, Lanes alongSecond)
    {
        (WideVec3 p, WideVec3 q) = Tangents(stick);
        WideVec3 u = Axes[stick];
        u = new(u.X + alongFirst * p.X + alongSecond * q.X, u.Y + alongFirst * p.Y + alongSecond * q.Y, u.Z + alongFirst * p.Z + alongSecond * q.Z);
        Lanes scale = 1f / Sqrt(u.Dot(u));
        Axes[stick] = new(u.X * scale, u.Y * scale, u.Z * scale);
    }
}
