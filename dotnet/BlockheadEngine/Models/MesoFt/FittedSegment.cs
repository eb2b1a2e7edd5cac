using System.Numerics;

namespace Blockhead.Models.MesoFt;

/// <summary>A segment of a finished fit. Those of one tract follow each other, and point the same way.</summary>
/// <param name="Tract">From 1, or 0 where its fibre is too short to be a tract.</param>
/// <param name="Row">Its voxel's place in the region.</param>
/// <param name="Parallel">In mm²/s, as is <paramref name="Perpendicular"/>.</param>
/// <param name="Weight">Its unweighted signal, in the scan's intensities.</param>
internal readonly record struct FittedSegment(int Tract, int Row, Vector3 CentreRas, Vector3 DirectionRas, float Parallel, float Perpendicular, float Weight)
{
    /// <summary>Walks each fibre from one end, and then each closed loop from anywhere.</summary>
    public static FittedSegment[] Collect(Field field, double sigma, int fewestInTract)
    {
        const float Unit = (float)SegmentSignal.DiffusivityUnit;
        Port[] ports = [.. field.Voxels.SelectMany(voxel => voxel.Segments).SelectMany(segment => new Port[] { new(segment, 0), new(segment, 1) })];
        var seen = new HashSet<Segment>();
        var all = new List<FittedSegment>();
        var fibre = new List<Port>();
        int tracts = 0;
        foreach (Port start in ports.Where(port => !port.Partner.Exists).Concat(ports))
        {
            fibre.Clear();
            for (Port entry = start; entry.Exists && seen.Add(entry.Segment); entry = entry.Opposite.Partner)
            {
                fibre.Add(entry.Opposite);
            }

            int tract = fibre.Count >= fewestInTract ? ++tracts : 0;
            foreach (Port exit in fibre)
            {
                (SegmentState state, Voxel voxel) = (exit.Segment.State, exit.Segment.Voxel);
                float weight = (float)(sigma * Math.Max(voxel.Fit.S0, 0) * state.Weight / voxel.Fit.Weight);
                all.Add(new(tract, voxel.Row, field.Lattice.ToRas(state.Centre), exit.Outward, Unit * state.Parallel, Unit * state.Perpendicular, weight));
            }
        }

        return [.. all];
    }
}
