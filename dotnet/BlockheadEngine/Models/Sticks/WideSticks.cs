using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Sticks;

[InlineArray(SticksFit.MostSticks)]
internal struct PerStick<T>
{
    private T first;
}

/// <summary>A ball and its sticks in each lane. Weights are signals at b=0, and zero for a stick that is not there.</summary>
internal struct WideSticks
{
    public Lanes Ball;

    /// <summary>In µm²/ms.</summary>
    public Lanes Diffusivity;

    public PerStick<Lanes> Weights;
    public PerStick<WideVec3> Axes;

    /// <summary>The sum of squared residuals.</summary>
    public Lanes Misfit;

    /// <summary>The same about each shell's mean residual: the part that depends on direction.</summary>
    public Lanes AngularMisfit;

    public readonly Lanes StickSum => Weights[0] + Weights[1] + Weights[2];

    /// <summary>The smallest of the first <paramref name="count"/> weights.</summary>
    public readonly Lanes Weakest(int count) => Min(Weights[0], Min(Weights[count / 2], Weights[count - 1]));

    /// <summary>Puts the first <paramref name="count"/> sticks in falling order.</summary>
    public void SortByWeight(int count)
    {
        for (int i = 0; i < count; i++)
        {
            for (int j = i + 1; j < count; j++)
            {
                WideSticks swapped = this;
                (swapped.Weights[i], swapped.Weights[j], swapped.Axes[i], swapped.Axes[j]) = (Weights[j], Weights[i], Axes[j], Axes[i]);
                Take(swapped, Weights[j] - Weights[i]);
            }
        }
    }

    /// <summary>Copies the lanes of <paramref name="other"/> in which <paramref name="where"/> is positive.</summary>
    public void Take(in WideSticks other, Lanes where)
    {
        Span<Lanes> mine = MemoryMarshal.Cast<WideSticks, Lanes>(MemoryMarshal.CreateSpan(ref this, 1));
        ReadOnlySpan<Lanes> theirs = MemoryMarshal.Cast<WideSticks, Lanes>(new ReadOnlySpan<WideSticks>(in other));
        for (int i = 0; i < mine.Length; i++)
        {
            mine[i] = IfGreater(where, Lanes.Zero, theirs[i], mine[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideVec3 Unit(Lanes x, Lanes y, Lanes z)
    {
        Lanes scale = 1f / Sqrt(MulAdd(x, x, MulAdd(y, y, MulAdd(z, z, 1e-30f))));
        return new(x * scale, y * scale, z * scale);
    }
}
