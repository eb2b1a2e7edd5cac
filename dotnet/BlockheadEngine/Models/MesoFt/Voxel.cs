using System.Numerics;

namespace Blockhead.Models.MesoFt;

/// <summary>A voxel's volume fractions. The rest is extra-axonal.</summary>
internal readonly record struct Fractions(float Axonal, float Restricted)
{
    public float Extra => 1 - Axonal - Restricted;

    public bool IsAllowed => Axonal >= 0 && Restricted >= 0 && Extra >= 0;
}

/// <summary>A voxel that holds signal, and the segments whose centres lie in it.</summary>
internal sealed class Voxel(int row, int i, int j, int k)
{
    public readonly int Row = row, I = i, J = j, K = k;

    public readonly List<Segment> Segments = [];

    public Fractions Fractions;

    public VoxelFit Fit;

    /// <summary>The variance of the weighted signal over directions, in sigmas squared.</summary>
    public float Contrast;

    /// <summary>From 0, where no direction stands out from the noise, to 1.</summary>
    public float Support;

    /// <summary>The direction that the signal speaks for most.</summary>
    public Vector3 Axis;

    /// <summary>From 0, where the signal has one direction, to 1, where it has a plane of them.</summary>
    public float Crossing;

    /// <summary>How far fibres go on along the axis and against it: from 0, where a bundle ends, to 1.</summary>
    public float OpenAhead, OpenBehind;

    /// <summary>
    /// While fibres form: the segment, fractions and misfit of the voxel fitted alone. They stand in when it has no other segment,
    /// since a last segment that could not leave would pin its fibre.
    /// </summary>
    public (SegmentState State, Fractions Fractions, float Misfit)? Reserve;

    /// <summary>The data energy of a unit of misfit, at the present stage.</summary>
    public float Precision;
}

/// <summary>How a voxel's segments explain it, in sigmas.</summary>
/// <param name="Weight">The sum of their relative weights.</param>
/// <param name="S0">The unweighted signal that fits best.</param>
/// <param name="Misfit">The sum of squared residuals at that signal.</param>
internal readonly record struct VoxelFit(float Weight, float S0, float Misfit);
