using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Csd;

/// <summary>The largest maxima of each FOD: found on a grid of directions, then polished by Newton's method, one voxel a lane.</summary>
internal sealed class FodPeaks
{
    private const int MostPeaks = 3, SearchRings = 11, NewtonSteps = 4;

    /// <summary>In radians: the span of the finite differences, and the longest step.</summary>
    private const float Probe = 0.01f, LongestStep = 0.12f;

    /// <summary>A maximum below this share of the voxel's largest is ringing.</summary>
    private const float SmallestShare = 0.1f;

    /// <summary>Maxima within ten degrees are one.</summary>
    private const double SameCosine = 0.985;

    private readonly Harmonics harmonics;
    private readonly HarmonicGrid grid;
    private readonly int[][] neighbours;

    private FodPeaks(Harmonics harmonics)
    {
        this.harmonics = harmonics;
        grid = new(harmonics, new(SearchRings));
        neighbours = grid.Sphere.FindNeighbours();
    }

    public static PeaksMap Find(RegionValues fod, Harmonics harmonics, ParallelOptions parallel)
    {
        var finder = new FodPeaks(harmonics);
        var peaks = new PeaksMap(fod.Region, MostPeaks);
        int scratchLength = harmonics.Count + finder.neighbours.Length + finder.grid.ScratchLength;
        LaneRows.ForEachGroup(fod.Region.Count, scratchLength, parallel, (firstRow, scratch) => finder.FindInGroup(fod, firstRow, scratch.Span, peaks));
        return peaks;
    }

    private static bool IsNew(PeaksMap peaks, int row, Vec3 direction)
    {
        for (int rank = 0; rank < MostPeaks; rank++)
        {
            if (Math.Abs(peaks[row, rank].Dot(direction)) > SameCosine * peaks[row, rank].Length)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The unit vector that lies a along u and b along v from the centre. Inlined six times, it would use up the room that <see cref="Wide"/> describes.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WideVec3 Moved(in WideVec3 centre, in WideVec3 u, in WideVec3 v, Lanes a, Lanes b)
    {
        var moved = new WideVec3(centre.X + a * u.X + b * v.X, centre.Y + a * u.Y + b * v.Y, centre.Z + a * u.Z + b * v.Z);
        Lanes scale = 1f / Sqrt(moved.Dot(moved));
        return new(moved.X * scale, moved.Y * scale, moved.Z * scale);
    }

    private void FindInGroup(RegionValues fod, int firstRow, Span<Lanes> scratch, PeaksMap peaks)
    {
        Span<Lanes> coefficients = scratch[..harmonics.Count], amplitudes = scratch.Slice(harmonics.Count, neighbours.Length);
        LaneRows.LoadGroup(fod, firstRow, coefficients);
        grid.Evaluate(coefficients, amplitudes, scratch[(harmonics.Count + neighbours.Length)..]);

        // One more than is kept, since a ridge can show one maximum twice.
        Span<Lanes> heights = stackalloc Lanes[MostPeaks + 1], places = stackalloc Lanes[MostPeaks + 1];
        RankMaxima(amplitudes, heights, places);
        for (int rank = 0; rank < heights.Length; rank++)
        {
            Lanes margin = heights[rank] - SmallestShare * heights[0];
            if (!AnyPositive(margin))
            {
                break;
            }

            WideVec3 direction = default;
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                direction.SetLane(lane, grid.Sphere.Directions[(int)places[rank][lane]]);
            }

            Lanes height = Climb(coefficients, ref direction);
            for (int lane = 0; lane < Math.Min(Lanes.Count, fod.Region.Count - firstRow); lane++)
            {
                if (margin[lane] > 0 && IsNew(peaks, firstRow + lane, direction.Lane(lane)))
                {
                    peaks.Add(firstRow + lane, height[lane] * direction.Lane(lane));
                }
            }
        }
    }

    private void RankMaxima(ReadOnlySpan<Lanes> amplitudes, Span<Lanes> heights, Span<Lanes> places)
    {
        for (int index = 0; index < amplitudes.Length; index++)
        {
            Lanes around = Lanes.Zero;
            foreach (int neighbour in neighbours[index])
            {
                around = Max(around, amplitudes[neighbour]);
            }

            Lanes height = IfGreater(around, amplitudes[index], Lanes.Zero, amplitudes[index]), place = Of(index);
            for (int rank = 0; rank < heights.Length; rank++)
            {
                Lanes held = heights[rank], heldPlace = places[rank];
                (places[rank], place) = (IfGreater(height, held, place, heldPlace), IfGreater(height, held, heldPlace, place));
                (heights[rank], height) = (Max(height, held), Min(height, held));
            }
        }
    }

    /// <summary>Moves each direction uphill, and returns the amplitude there.</summary>
    private Lanes Climb(ReadOnlySpan<Lanes> coefficients, ref WideVec3 n)
    {
        Lanes height = harmonics.Sum(coefficients, n), h = Of(Probe), zero = Lanes.Zero, reach = Of(LongestStep);
        for (int step = 0; step < NewtonSteps; step++)
        {
            // A tangent frame that is singular only at -z, far from where any climb starts.
            Lanes k = -1f / (n.Z + 1f), xy = n.X * n.Y * k;
            WideVec3 u = new(MulAdd(n.X * n.X, k, 1f), xy, -n.X), v = new(xy, MulAdd(n.Y * n.Y, k, 1f), -n.Y);
            Lanes east = harmonics.Sum(coefficients, Moved(n, u, v, h, zero)) - height, west = harmonics.Sum(coefficients, Moved(n, u, v, -h, zero)) - height;
            Lanes north = harmonics.Sum(coefficients, Moved(n, u, v, zero, h)) - height, south = harmonics.Sum(coefficients, Moved(n, u, v, zero, -h)) - height;
            Lanes corner = harmonics.Sum(coefficients, Moved(n, u, v, h, h)) - height;

            // Slopes and downward curvatures, in probes. Where the surface is not a cap, more curvature is added until it is.
            Lanes du = 0.5f * (east - west), dv = 0.5f * (north - south), uu = -(east + west), vv = -(north + south), uv = east + north - corner;
            Lanes flattest = 0.5f * (uu + vv - Sqrt((uu - vv) * (uu - vv) + 4f * uv * uv)), added = Max(1e-5f * height - flattest, 0);
            (uu, vv) = (uu + added, vv + added);
            Lanes scale = Probe / Max(uu * vv - uv * uv, 1e-30f), a = scale * (vv * du - uv * dv), b = scale * (uu * dv - uv * du);
            Lanes shortened = reach / Max(Sqrt(a * a + b * b), reach);

            WideVec3 next = Moved(n, u, v, a * shortened, b * shortened);
            Lanes reached = harmonics.Sum(coefficients, next);
            n = new(IfGreater(reached, height, next.X, n.X), IfGreater(reached, height, next.Y, n.Y), IfGreater(reached, height, next.Z, n.Z));
            reach = IfGreater(reached, height, reach, 0.3f * reach);
            height = IfGreater(reached, height, reached, height);
        }

        return height;
    }
}
