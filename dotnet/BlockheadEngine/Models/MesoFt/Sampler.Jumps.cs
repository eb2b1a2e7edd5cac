using System.Numerics;

namespace Blockhead.Models.MesoFt;

/// <summary>The proposals that add and remove segments and connections, in pairs that undo each other.</summary>
internal sealed partial class Sampler
{
    /// <summary>A partner is sought in the eight voxels around the place where it should be.</summary>
    private const int Searched = 8;

    /// <summary>How much more often <see cref="Connect"/> is proposed than <see cref="Disconnect"/>.</summary>
    private const float ConnectOdds = 34;

    /// <summary>A connection with more strain than this is as good as never accepted, so its rivals are not priced.</summary>
    private const float HopelessStrain = 18;

    /// <summary>The places for segments that <see cref="Explore"/> draws from, and how long it follows an end.</summary>
    private const int Slots = 8, Steps = 24;

    private void Birth(Voxel voxel)
    {
        float first = SegmentState.HighestDiffusivity * draws.Uniform(), second = SegmentState.HighestDiffusivity * draws.Uniform();
        var state = new SegmentState
        {
            Centre = field.Lattice.ToPosition(new Vector3(voxel.I + draws.Uniform(), voxel.J + draws.Uniform(), voxel.K + draws.Uniform()) - new Vector3(0.5f)),
            Direction = Vector3.Normalize(draws.Normal()),
            Parallel = Math.Max(first, second),
            Perpendicular = Math.Min(first, second),
            Weight = DrawWeight(),
        };
        if (draws.Accepts(Presence(state, voxel, null) + Ends(state, voxel) + MathF.Log(voxel.Segments.Count + 1) + here.Add(voxel, state)))
        {
            Insert(state, voxel);
        }
    }

    private void Death(Segment segment)
    {
        if (!segment.Partner(0).Exists && !segment.Partner(1).Exists
            && draws.Accepts(here.Remove(segment) - Presence(segment.State, segment.Voxel, segment) - Ends(segment.State, segment.Voxel) - MathF.Log(segment.Voxel.Segments.Count)))
        {
            Delete(segment);
        }
    }

    /// <summary>Follows one end of a fibre as it grows, shrinks and takes over connections. Ends are few, and do most of the work.</summary>
    private void Explore(Voxel voxel)
    {
        // A fixed number of slots makes every end as likely, however crowded its voxel.
        int slot = draws.Below(2 * Math.Max(Slots, voxel.Segments.Count));
        Port end = slot >> 1 < voxel.Segments.Count ? new(voxel.Segments[slot >> 1], slot & 1) : default;
        for (int step = 0; step < Steps && end.Exists && !end.Partner.Exists; step++)
        {
            end = draws.Below(4) switch
            {
                0 => Grow(end),
                1 => Shrink(end),
                _ => Connect(end),
            };
        }
    }

    /// <summary>A birth at a free port, already connected, drawn from the Gibbs distribution of the connection's strain. Returns the fibre's end.</summary>
    private Port Grow(Port port)
    {
        // Lambert's projection turns a normal step in the tangent plane into a von Mises-Fisher direction.
        Vector3 outward = port.Outward, turn = energies.AngleSpread * draws.Normal(), tissue = energies.DiffusivitySpread * draws.Normal();
        turn -= Vector3.Dot(turn, outward) * outward;
        float chord = Math.Min(turn.LengthSquared(), 4);
        SegmentState state = port.Segment.State;
        state.Direction = Vector3.Normalize((1 - chord / 2) * outward + MathF.Sqrt(1 - chord / 4) * turn);
        state.Centre += SegmentState.HalfLength * (outward + state.Direction) + energies.GapSpread * draws.Normal();
        (state.Parallel, state.Perpendicular, state.Weight) = (state.Parallel + tissue.X, state.Perpendicular + tissue.Y, DrawWeight());
        Voxel? voxel = field.Lattice.At(state.Centre);
        if (state.IsAllowed && tile.Holds(voxel) && voxel != port.Segment.Voxel && draws.Accepts(Growth(state, 0, voxel, port, null)) && draws.Accepts(here.Add(voxel, state)))
        {
            Port.Join(port, new(Insert(state, voxel), 0));
            return port.Partner.Opposite;
        }

        return port;
    }

    /// <summary>Removes the last segment of a fibre. Returns the fibre's end.</summary>
    private Port Shrink(Port end)
    {
        Segment last = end.Segment;
        if (end.Opposite.Partner is { Exists: true } parent && tile.Holds(parent) && last.Voxel != parent.Segment.Voxel
            && draws.Accepts(-Growth(last.State, 1 - end.Side, last.Voxel, parent, last)) && draws.Accepts(here.Remove(last)))
        {
            Port.Join(parent, default);
            Delete(last);
            return parent;
        }

        return end;
    }

    /// <summary>
    /// Connects a port to one ahead of it. If both had partners, those are connected to each other; a single one is left free.
    /// Returns the port that lost the chosen one, or <paramref name="port"/> if nothing changed.
    /// </summary>
    private Port Connect(Port port)
    {
        Vector3 corner = Vector3.Round(field.Lattice.ToIndex(port.Ahead) - new Vector3(0.5f));
        int pick = draws.Below(Searched);
        Voxel? voxel = field.Lattice[(int)corner.X + (pick & 1), (int)corner.Y + (pick >> 1 & 1), (int)corner.Z + (pick >> 2)];
        if (!tile.Holds(voxel) || voxel.Segments.Count == 0)
        {
            return port;
        }

        Segment chosen = voxel.Segments[draws.Below(voxel.Segments.Count)];
        Port other = new(chosen, Vector3.Dot(chosen.State.Direction, port.Outward) < 0 ? 1 : 0), mine = port.Partner, theirs = other.Partner;
        if (energies.Strain(port.Segment.State, port.Side, other) > HopelessStrain * energies.Coldness
            || chosen == port.Segment || chosen == mine.Segment || chosen == port.Opposite.Partner.Segment || (mine.Exists && mine.Segment == theirs.Segment))
        {
            return port;
        }

        // Settling must not let the lone segments that fill empty voxels break a fibre.
        if (!energies.IsForming && mine.Exists != theirs.Exists)
        {
            return port;
        }

        float cost = energies.Link(port, other) + energies.Link(mine, theirs) - energies.Link(port, mine) - energies.Link(other, theirs);
        cost += mine.Exists ? MathF.Log((float)mine.Segment.Voxel.Segments.Count / voxel.Segments.Count) : theirs.Exists ? 0 : ConnectionBias(other);
        if (draws.Accepts(cost) && tile.Holds(mine) && tile.Holds(theirs) && (mine.Exists ? Finds(port, mine) : !theirs.Exists || Finds(theirs, other)))
        {
            Port.Join(mine, theirs);
            Port.Join(port, other);
            return theirs;
        }

        return port;
    }

    private void Disconnect(Port port)
    {
        if (port.Partner is { Exists: true } other && tile.Holds(other) && draws.Accepts(energies.End(port) + energies.End(other) - energies.Link(port, other) - ConnectionBias(other)) && Finds(port, other))
        {
            Port.Join(port, default);
            Port.Join(other, default);
        }
    }

    /// <summary>Whether <see cref="Connect"/> could propose this pair, which undoing a change needs.</summary>
    private bool Finds(Port port, Port other)
    {
        Voxel voxel = other.Segment.Voxel;
        Vector3 distance = Vector3.Abs(field.Lattice.ToIndex(port.Ahead) - new Vector3(voxel.I, voxel.J, voxel.K));
        return distance is { X: < 1, Y: < 1, Z: < 1 } && Vector3.Dot(port.Outward, other.Outward) < 0;
    }

    private static float ConnectionBias(Port other) => MathF.Log(ConnectOdds / (Searched * other.Segment.Voxel.Segments.Count));

    /// <summary>The priors of a grown segment, with the logarithm of the density that it was drawn from.</summary>
    private float Growth(in SegmentState state, int side, Voxel voxel, Port parent, Segment? self) =>
        Presence(state, voxel, self) + energies.Link(state, side, voxel, parent) - energies.Strain(state, side, parent) - energies.LogGrowthVolume
        + energies.End(voxel, state.Outward(1 - side)) - energies.End(parent);

    private float Ends(in SegmentState state, Voxel voxel) => energies.End(voxel, state.Direction) + energies.End(voxel, -state.Direction);

    private float Presence(in SegmentState state, Voxel voxel, Segment? self) => energies.Chemical + energies.Guide(field, voxel, state, self);

    private float DrawWeight() => float.Lerp(SegmentState.LowestWeight, 1, draws.Uniform());

    private Segment Insert(in SegmentState state, Voxel voxel)
    {
        here.Keep();
        voxel.Segments.Add(new(state, voxel));
        return voxel.Segments[^1];
    }

    private void Delete(Segment segment)
    {
        here.Keep();
        segment.Voxel.Segments.Remove(segment);
    }
}
