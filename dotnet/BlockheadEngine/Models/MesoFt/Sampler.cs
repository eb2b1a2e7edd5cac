using System.Numerics;
using System.Runtime.InteropServices;

namespace Blockhead.Models.MesoFt;

/// <summary>
/// The reversible-jump chain within one tile; this file has the proposals that keep the fibres as they are wired.
/// Where two tests stand in a row, the cheap priors are tried before the data (delayed acceptance, which keeps detailed balance).
/// </summary>
internal sealed partial class Sampler(Field field)
{
    private readonly SignalChange here = new(field), there = new(field);
    private readonly List<SegmentState> before = [];
    private Energies energies = null!;
    private Tile tile = null!;
    private Draws draws;

    public void Run(Tile where, Energies stage, Draws stream, int proposalsPerVoxel)
    {
        (tile, energies, draws) = (where, stage, stream);
        Voxel[] voxels = tile.Voxels;
        foreach (Voxel voxel in voxels)
        {
            voxel.Precision = energies.Precision(voxel);
            field.Refresh(voxel);
        }

        for (long left = (long)proposalsPerVoxel * voxels.Length; left > 0; left--)
        {
            Voxel voxel = voxels[draws.Below(voxels.Length)];
            if (energies.IsForming)
            {
                Form(voxel);
            }
            else
            {
                Settle(voxel);
            }
        }
    }

    private void Form(Voxel voxel)
    {
        int kind = draws.Below(100);
        if (kind < 1)
        {
            Birth(voxel);
        }
        else if (voxel.Segments.Count > 0)
        {
            Port port = PickPort(voxel);
            switch (kind)
            {
                case < 2: Death(port.Segment); break;
                case < 32: Explore(voxel); break;
                case < 66: Connect(port); break;
                case < 67: Disconnect(port); break;
                case < 95: Move(port.Segment); break;
                case < 99: ChangeTissue(port.Segment); break;
                default: ChangeFractions(voxel); break;
            }
        }
    }

    private void Settle(Voxel voxel)
    {
        Port port = PickPort(voxel);
        switch (draws.Below(100))
        {
            case < 35 when !energies.IsStarting: Connect(port); break;
            case < 35: ChangeFractions(voxel); break;
            case < 60: Move(port.Segment); break;
            case < 80: ChangeTissue(port.Segment); break;
            default: ChangeFractions(voxel); break;
        }
    }

    private Port PickPort(Voxel voxel)
    {
        int port = draws.Below(2 * voxel.Segments.Count);
        return new(voxel.Segments[port >> 1], port & 1);
    }

    /// <summary>Shifts a segment, or turns it, or both. A shift within a voxel leaves the signal as it is.</summary>
    private void Move(Segment segment)
    {
        SegmentState state = segment.State;
        int kind = draws.Below(4);
        bool shifts = kind > 0 && !energies.IsStarting, turns = kind < 2 || energies.IsStarting;
        state.Centre += shifts ? 0.6f * energies.GapSpread * draws.Normal() : Vector3.Zero;
        state.Direction = turns ? Vector3.Normalize(state.Direction + 0.8f * energies.AngleSpread * draws.StepSize() * draws.Normal()) : state.Direction;
        Voxel from = segment.Voxel;
        Voxel? to = shifts ? field.Lattice.At(state.Centre) : from;
        if (!tile.Holds(to) || !draws.Accepts(energies.Links(segment, state, to) - energies.Links(segment, segment.State, from)))
        {
            return;
        }

        if (to != from || turns)
        {
            float cost = energies.Guide(field, to, state, segment) - energies.Guide(field, from, segment.State, segment);
            cost += to == from ? here.Replace(segment, state) : here.Remove(segment) + there.Add(to, state) + MathF.Log((to.Segments.Count + 1f) / from.Segments.Count);
            if (!draws.Accepts(cost))
            {
                return;
            }

            here.Keep();
        }

        if (to != from)
        {
            there.Keep();
            from.Segments.Remove(segment);
            to.Segments.Add(segment);
        }

        (segment.State, segment.Voxel) = (state, to);
    }

    private void ChangeTissue(Segment segment)
    {
        SegmentState state = segment.State;
        Vector3 step = draws.StepSize() * draws.Normal();
        state.Parallel += 1.5f * energies.DiffusivitySpread * step.X;
        state.Perpendicular += energies.DiffusivitySpread * step.Y;
        state.Weight += 0.2f * step.Z;
        float Prior(in SegmentState tissue) => energies.Links(segment, tissue, segment.Voxel) + energies.Kinship(segment, tissue);
        if (state.IsAllowed && draws.Accepts(Prior(state) - Prior(segment.State) + here.Replace(segment, state)))
        {
            here.Keep();
            segment.State = state;
        }
    }

    /// <summary>More hindered water with faster diffusion looks much the same, so the segments' diffusivities follow the fractions, at a random slope.</summary>
    private void ChangeFractions(Voxel voxel)
    {
        Fractions old = voxel.Fractions;
        Vector3 step = 0.12f / MathF.Sqrt(energies.Coldness) * draws.StepSize() * draws.Normal();
        float restricted = draws.Below(3) == 0 ? 0.3f * step.Y : 0, slope = 1 + 3 * draws.Uniform();
        var fractions = new Fractions(old.Axonal + step.X, old.Restricted + restricted);
        if (!fractions.IsAllowed)
        {
            return;
        }

        // The logarithms of the two factors are also those of the Jacobian.
        float along = 1.5f * slope * restricted + 0.3f * step.Z, across = slope * (step.X + restricted);
        float cost = -Priors(voxel) - voxel.Segments.Count * (along + across);
        (along, across) = (MathF.Exp(along), MathF.Exp(across));
        bool allowed = true;
        before.Clear();
        voxel.Fractions = fractions;
        foreach (Segment segment in voxel.Segments)
        {
            before.Add(segment.State);
            segment.State.Parallel *= along;
            segment.State.Perpendicular *= across;
            allowed &= segment.State.IsAllowed;
        }

        if (allowed && draws.Accepts(cost + Priors(voxel) + here.Recompute(voxel)))
        {
            here.Keep();
            return;
        }

        voxel.Fractions = old;
        for (int n = 0; n < before.Count; n++)
        {
            voxel.Segments[n].State = before[n];
        }
    }

    /// <summary>A pair within the voxel is met from both sides, so each takes half.</summary>
    private float Priors(Voxel voxel)
    {
        float sum = energies.Restriction(voxel.Fractions);
        foreach (Segment segment in CollectionsMarshal.AsSpan(voxel.Segments))
        {
            sum += energies.Kinship(segment, segment.State) / 2;
            for (int side = 0; side < 2; side++)
            {
                Port partner = segment.Partner(side);
                sum += energies.Link(segment.State, side, voxel, partner) * (partner.Segment?.Voxel == voxel ? 0.5f : 1);
            }
        }

        return sum;
    }
}
