using Blockhead.Compute;

namespace Blockhead.Models.MesoFt;

/// <summary>Prices a change to one voxel's signal, and keeps it if asked. Each price is a change in the data energy.</summary>
internal sealed class SignalChange(Field field)
{
    private readonly AlignedLanes sums = new(2 * field.Signal.Width);
    private Voxel voxel = null!;
    private VoxelFit fit;

    public float Add(Voxel where, in SegmentState state) => Change(where, state, state.Weight);

    public float Remove(Segment segment) => Change(segment.Voxel, segment.State, -segment.State.Weight);

    public float Replace(Segment segment, in SegmentState state)
    {
        Voxel where = segment.Voxel;
        field.Signal.Add(segment.State, -segment.State.Weight, field.Sums(where), sums.Span);
        field.Signal.Add(state, state.Weight, sums.Span, sums.Span);
        return Price(where, field.Fit(where, sums.Span, where.Fit.Weight - segment.State.Weight + state.Weight));
    }

    /// <summary>For a voxel whose fractions or segments have already been changed.</summary>
    public float Recompute(Voxel where) => Price(where, field.Sum(where, sums.Span));

    public void Keep()
    {
        sums.Span.CopyTo(field.Sums(voxel));
        voxel.Fit = fit;
    }

    private float Change(Voxel where, in SegmentState state, float weight)
    {
        field.Signal.Add(state, weight, field.Sums(where), sums.Span);
        return Price(where, field.Fit(where, sums.Span, where.Fit.Weight + weight));
    }

    private float Price(Voxel where, VoxelFit changed)
    {
        (voxel, fit) = (where, changed);
        return where.Precision * (changed.Misfit - where.Fit.Misfit);
    }
}
