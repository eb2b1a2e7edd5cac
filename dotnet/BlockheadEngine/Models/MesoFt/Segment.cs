using System.Numerics;

namespace Blockhead.Models.MesoFt;

/// <summary>What a proposal may change in a segment. Lengths are in voxel sides along the RAS axes, and diffusivities in µm²/ms.</summary>
internal struct SegmentState
{
    /// <summary>From the centre to either port: the paper's 2 mm in voxels of 2.5 mm.</summary>
    public const float HalfLength = 0.8f;

    public const float HighestDiffusivity = 3.5f, LowestWeight = 0.25f;

    public Vector3 Centre, Direction;

    public float Parallel, Perpendicular;

    /// <summary>Relative to the others in its voxel, whose common scale is solved for.</summary>
    public float Weight;

    public readonly bool IsAllowed => Perpendicular >= 0 && Perpendicular <= Parallel && Parallel <= HighestDiffusivity && Weight is >= LowestWeight and <= 1;

    /// <summary>The direction in which a port, 0 or 1, faces.</summary>
    public readonly Vector3 Outward(int side) => Direction * (2 * side - 1);
}

/// <summary>A short piece of fibre, with a port at each end.</summary>
internal sealed class Segment(SegmentState state, Voxel voxel)
{
    public SegmentState State = state;

    public Voxel Voxel = voxel;

    private Port back, front;

    /// <summary>The port that one of its own is connected to.</summary>
    public ref Port Partner(int side) => ref side == 0 ? ref back : ref front;
}

/// <summary>One end of a segment. The default is no port.</summary>
internal readonly record struct Port(Segment Segment, int Side)
{
    public bool Exists => Segment is not null;

    public Port Partner => Segment.Partner(Side);

    public Port Opposite => new(Segment, 1 - Side);

    public Vector3 Outward => Segment.State.Outward(Side);

    /// <summary>Where a straight continuation has its centre.</summary>
    public Vector3 Ahead => Segment.State.Centre + 2 * SegmentState.HalfLength * Outward;

    /// <summary>Connects two ports. If one does not exist, the other becomes free.</summary>
    public static void Join(Port a, Port b)
    {
        if (a.Exists)
        {
            a.Segment.Partner(a.Side) = b;
        }

        if (b.Exists)
        {
            b.Segment.Partner(b.Side) = a;
        }
    }
}
