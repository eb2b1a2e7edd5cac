using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.ThreeTissue;

/// <summary>One voxel a lane: its samples, its own parameters (fractions as CSF, grey, white), and the moves that change those alone.</summary>
internal sealed class WideVoxel(ChainScheme scheme, AlignedLanes scratch)
{
    private readonly int count = scheme.Volumes.Length;

    // The fibre's decay, exp(-b dΔ cos²), is the one exponential that each sample needs, and most moves leave it alone.
    private readonly AlignedLanes samples = new(scheme.Volumes.Length), fibre = new(scheme.Volumes.Length), trialFibre = new(scheme.Volumes.Length);

    private WideVec3 fractions, trialFractions, axis;
    private Lanes noise, loss, trialLoss, present;

    public WideWalk Walk { get; } = new();

    /// <summary>A lane whose tile has run out of voxels holds a stand-in that counts for nothing.</summary>
    public void Load(int lane, ChainBatch batch, int row, uint key, bool isPresent)
    {
        LaneRows.Load(batch.Samples.AsSpan(row * count, count), samples.Span, lane);
        axis.SetLane(lane, new(batch.Axes[3 * row], batch.Axes[3 * row + 1], batch.Axes[3 * row + 2]));
        Lane(ref present, lane) = isPresent ? 1 : 0;
        Walk.SetKey(lane, key);
    }

    public void Start(in WideTissues tissues)
    {
        Walk.Reset(SweepStep.FirstStep);
        (fractions, noise) = (new(Of(1f / 3), Of(1f / 6), Of(0.5f)), Lanes.One);
        Decay(axis, tissues[Draw.Excess], fibre.Span);
        loss = Loss(tissues, fractions, noise, fibre.Span);
    }

    public void Turn(int sweep, in WideTissues tissues)
    {
        var turned = new WideVec3(axis.X + Walk.Propose(sweep, SweepStep.Turn, 0), axis.Y + Walk.Propose(sweep, SweepStep.Turn, 1), axis.Z + Walk.Propose(sweep, SweepStep.Turn, 2));
        turned = Scaled(turned, 1f / Sqrt(turned.Dot(turned)));
        Decay(turned, tissues[Draw.Excess], trialFibre.Span);
        Lanes taken = Judge(sweep, SweepStep.Turn, Loss(tissues, fractions, noise, trialFibre.Span), Lanes.Zero);
        Take(taken, turned, ref axis);
        TakeFibre(taken);
    }

    /// <summary>A step in the logit of CSF's share of the voxel, or of grey matter's share of the rest.</summary>
    public void Shift(int sweep, int move, in WideTissues tissues)
    {
        Lanes factor = Exp(Walk.Propose(sweep, move)), rest = fractions.Y + fractions.Z, scale = rest / MulAdd(fractions.Y, factor, fractions.Z);
        WideVec3 shifted = move == SweepStep.Csf
            ? Scaled(new(fractions.X * factor, fractions.Y, fractions.Z), 1f / MulAdd(fractions.X, factor, rest))
            : new(fractions.X, fractions.Y * factor * scale, fractions.Z * scale);

        // Either logit's Jacobian is the product of the fractions, which raises the Dirichlet's exponent by one.
        Take(Judge(sweep, move, Loss(tissues, shifted, noise, fibre.Span), LogProductRatio(shifted, TissuePriors.Concentration)), shifted, ref fractions);
    }

    public void Rescale(int sweep, in WideTissues tissues)
    {
        Lanes step = Walk.Propose(sweep, SweepStep.Noise), level = noise * Exp(step);

        // The Rice density's factor 1/ς² is not in the loss.
        Lanes rest = (step - (level - noise)) * TissuePriors.NoiseShape - step * (2f * count);
        noise = Vector512.ConditionalSelect(Judge(sweep, SweepStep.Noise, Loss(tissues, fractions, level, fibre.Span), rest), level, noise);
    }

    /// <summary>Proposes the traded fractions, made to add up to 1. Returns their part of the log ratio, and what they added up to.</summary>
    public Lanes TryTrade(in WideTrade trade, out Lanes total)
    {
        WideVec3 traded = trade.Apply(fractions);
        total = traded.X + traded.Y + traded.Z;
        trialFractions = Scaled(traded, 1f / Abs(total));
        return IfPresent(trade.LogDeterminant + LogProductRatio(trialFractions, TissuePriors.Concentration - 1));
    }

    public void KeepFractions() => trialFractions = fractions;

    /// <summary>The gain in log-likelihood with other tissues and the proposed fractions.</summary>
    public Lanes TryTissues(in WideTissues tissues, bool newFibre)
    {
        if (newFibre)
        {
            Decay(axis, tissues[Draw.Excess], trialFibre.Span);
        }

        trialLoss = Loss(tissues, trialFractions, noise, newFibre ? trialFibre.Span : fibre.Span);
        return IfPresent((loss - trialLoss) * 0.5f);
    }

    /// <summary>For a move that cannot change the signal.</summary>
    public void KeepLoss() => trialLoss = loss;

    public void TakeTrial(Lanes taken, bool newFibre)
    {
        // A stand-in's trial was never checked, and may be no valid state.
        taken = IfPresent(taken);
        Take(taken, trialFractions, ref fractions);
        loss = Vector512.ConditionalSelect(taken, trialLoss, loss);
        if (newFibre)
        {
            TakeFibre(taken);
        }
    }

    public void Write(Span<Lanes> draw) =>
        (draw[Draw.Csf], draw[Draw.Grey], draw[Draw.White], draw[Draw.X], draw[Draw.Y], draw[Draw.Z], draw[Draw.Noise]) = (fractions.X, fractions.Y, fractions.Z, axis.X, axis.Y, axis.Z, noise);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static WideVec3 Scaled(in WideVec3 v, Lanes scale) => new(v.X * scale, v.Y * scale, v.Z * scale);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Take(Lanes taken, in WideVec3 trial, ref WideVec3 kept) =>
        kept = new(Vector512.ConditionalSelect(taken, trial.X, kept.X), Vector512.ConditionalSelect(taken, trial.Y, kept.Y), Vector512.ConditionalSelect(taken, trial.Z, kept.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes IfPresent(Lanes value) => IfGreater(present, Lanes.Zero, value, Lanes.Zero);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes LogProductRatio(in WideVec3 trial, float power) => IfGreater(
        Min(Min(trial.X, trial.Y), trial.Z), Of(SweepStep.LeastFraction), Log(trial.X * trial.Y * trial.Z / (fractions.X * fractions.Y * fractions.Z)) * power, Of(float.NegativeInfinity));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Judge(int sweep, int move, Lanes newLoss, Lanes restOfLogRatio)
    {
        Lanes taken = Walk.Accept(sweep, move, MulAdd(loss - newLoss, Of(0.5f), restOfLogRatio));
        loss = Vector512.ConditionalSelect(taken, newLoss, loss);
        return taken;
    }

    private void TakeFibre(Lanes taken)
    {
        Span<Lanes> kept = fibre.Span, trial = trialFibre.Span;
        for (int j = 0; j < kept.Length; j++)
        {
            kept[j] = Vector512.ConditionalSelect(taken, trial[j], kept[j]);
        }
    }

    private void Decay(in WideVec3 direction, Lanes excess, Span<Lanes> decay)
    {
        float[] g = scheme.Gradients;
        Lanes x = direction.X, y = direction.Y, z = direction.Z, rate = excess * -1.44269504f;
        for (int j = 0; j < decay.Length; j++)
        {
            Lanes along = MulAdd(x, Of(g[3 * j]), MulAdd(y, Of(g[3 * j + 1]), z * g[3 * j + 2]));
            decay[j] = Exp2(Max(along * along * rate, -40));
        }
    }

    /// <summary>The part of -2 log L that the signal affects. Only samples near the noise floor pay for the Bessel function.</summary>
    private Lanes Loss(in WideTissues tissues, in WideVec3 shares, Lanes level, ReadOnlySpan<Lanes> decay)
    {
        Span<Lanes> measured = samples.Span, faintYs = scratch.Row(0, count), faintNus = scratch.Row(1, count);
        Lanes scale = 1f / level, squares = Lanes.Zero, product = Lanes.One;
        Lanes csf = tissues[Draw.CsfSignal] * shares.X * scale, grey = tissues[Draw.GreySignal] * shares.Y * scale, white = tissues[Draw.WhiteSignal] * shares.Z * scale;
        Vector512<int> exponent = Vector512<int>.Zero;
        int faint = 0;
        for (int n = 0, j = 0; n < scheme.LevelB.Length; n++)
        {
            float b = scheme.LevelB[n];
            Lanes isotropic = csf + grey, across = white;
            if (b > 0)
            {
                isotropic = MulAdd(csf, Exp(tissues[Draw.CsfDiffusivity] * -b), grey * Exp(tissues[Draw.GreyDiffusivity] * -b));
                across *= Exp(tissues[Draw.Radial] * -b);
            }

            for (int end = scheme.LevelEnds[n]; j < end; j++)
            {
                Lanes y = measured[j] * scale, nu = MulAdd(across, decay[j], isotropic), z = y * nu, gap = y - nu;
                Lanes factor = MulAdd(Min(z, Of(BrightRice.Largest)), Of(MathF.Tau), -BrightRice.Offset);
                if (Vector512.LessThanAny(z, Of(BrightRice.Least)))
                {
                    // A sample and a signal of zero add nothing to the full loss, so each lane is counted in one place.
                    Lanes isFaint = Vector512.LessThan(z, Of(BrightRice.Least));
                    faintYs[faint] = y & isFaint;
                    faintNus[faint++] = nu & isFaint;
                    gap = Vector512.AndNot(gap, isFaint);
                    factor = Vector512.ConditionalSelect(isFaint, Lanes.One, factor);
                }

                squares = MulAdd(gap, gap, squares);
                product *= factor;
                if ((j & 3) == 3)
                {
                    // Setting the powers of two aside lets one logarithm serve all the samples.
                    Vector512<int> power = (product.AsInt32() - Lanes.One.AsInt32()) >> 23;
                    exponent += power;
                    product = (product.AsInt32() - (power << 23)).AsSingle();
                }
            }
        }

        Lanes bright = MulAdd(Vector512.ConvertToSingle(exponent), Of(0.69314718f), squares + Log(product));
        return faint == 0 ? bright : bright + RicianWide.Loss(faintYs[..faint], faintNus[..faint]);
    }
}
