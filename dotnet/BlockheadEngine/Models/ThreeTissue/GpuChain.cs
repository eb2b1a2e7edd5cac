using Blockhead.Compute;
using static Blockhead.Models.ThreeTissue.GpuChains;

namespace Blockhead.Models.ThreeTissue;

/// <summary>One GPU thread's chain, with the moves and random draws of <see cref="WideSampler"/>. It caches no decay: on a GPU, exp is cheaper than memory.</summary>
internal readonly struct GpuChain(GpuChains chains, int thread)
{
    /// <summary>The log ratio of a point outside the prior. A tile's worth of these is still finite.</summary>
    private const float Refused = -1e30f;

    private readonly int voxel = thread % chains.Tiles.IntLength;

    private ref float this[int row] => ref chains.State[row * chains.Keys.IntLength + thread];

    public void Propose(ChainStep step)
    {
        for (int row = 0; row <= Loss; row++)
        {
            this[Trial + row] = this[Kept + row];
        }

        this[TileRatio] = 0;
        float ratio = step.Sweep < 0 ? 0 : step.SweepStep < SweepStep.Plain ? ChangeVoxel(step) : ChangeTissues(step);

        // A lone voxel's fractions make up exactly for a change in a tissue's signal.
        if (chains.Shares != 0 || step.SweepStep < SweepStep.Trade || step.SweepStep > SweepStep.Trade + Draw.WhiteSignal)
        {
            this[Trial + Loss] = TrialLoss();
        }

        this[VoxelRatio] = ratio + (this[Kept + Loss] - this[Trial + Loss]) * 0.5f;
    }

    /// <summary>The threads of a tile add the same numbers in the same order, so they reach the same verdict.</summary>
    public void Decide(ChainStep step)
    {
        float ratio = this[TileRatio];
        int first = FirstThread(step), end = step.SweepStep < SweepStep.Plain ? thread + 1 : thread - voxel + chains.TileStarts[chains.Tiles[voxel] + 1];
        for (int member = first; member < end; member++)
        {
            ratio += chains.State[VoxelRatio * chains.Keys.IntLength + member];
        }

        float uniform = ChainRandom.Uniform(chains.Keys[first], ChainRandom.Counter(step.Sweep, step.SweepStep, ChainRandom.VerdictSlot));

        // ILGPU's OpenCL inverts a comparison without regard to NaN.
        if (step.Sweep < 0 || (float.IsFinite(ratio) && ratio > MathF.Log(uniform)))
        {
            for (int row = 0; row <= Loss; row++)
            {
                this[Kept + row] = this[Trial + row];
            }

            this[Accepted + step.SweepStep] += step.Sweep < 0 ? 0f : 1f;
        }

        if (step.Sweep < chains.Schedule.BurnIn && step.Sweep % SweepStep.AdaptEvery == SweepStep.AdaptEvery - 1)
        {
            float factor = MathF.Exp(SweepStep.AdaptGain * (this[Accepted + step.SweepStep] * (1f / SweepStep.AdaptEvery) - 0.5f));
            this[Steps + step.SweepStep] = MathF.Min(this[Steps + step.SweepStep] * factor, SweepStep.LongestStep);
            this[Accepted + step.SweepStep] = 0;
        }
    }

    public void Store(int sweep)
    {
        ChainSchedule schedule = chains.Schedule;
        int sampled = sweep + 1 - schedule.BurnIn;
        if (sampled > 0 && sampled % schedule.Thinning == 0)
        {
            int index = thread / chains.Tiles.IntLength * schedule.Draws + sampled / schedule.Thinning - 1;
            for (int row = 0; row < Draw.Width; row++)
            {
                chains.Draws[voxel * schedule.FloatsPerVoxel + index * Draw.Width + row] = this[Kept + row];
            }
        }
    }

    /// <summary>Of those that make this move together.</summary>
    private int FirstThread(ChainStep step) => step.SweepStep < SweepStep.Plain ? thread : thread - voxel + chains.TileStarts[chains.Tiles[voxel]];

    private float Stride(ChainStep step, int slot) =>
        this[Steps + step.SweepStep] * ChainRandom.Bell(chains.Keys[FirstThread(step)], ChainRandom.Counter(step.Sweep, step.SweepStep, slot));

    /// <summary>Returns the log ratio but for the loss.</summary>
    private float ChangeVoxel(ChainStep step)
    {
        float stride = Stride(step, 0), factor = MathF.Exp(stride);
        if (step.SweepStep == SweepStep.Turn)
        {
            Three turned = Read(Kept + Draw.X) + new Three(stride, Stride(step, 1), Stride(step, 2));
            Write(Trial + Draw.X, turned * (1 / MathF.Sqrt(turned.Dot(turned))));
            return 0;
        }

        if (step.SweepStep == SweepStep.Noise)
        {
            float noise = this[Kept + Draw.Noise];
            this[Trial + Draw.Noise] = noise * factor;
            return (stride - noise * (factor - 1)) * TissuePriors.NoiseShape - stride * (2 * (chains.Scheme.IntLength / 4));
        }

        Three f = Read(Kept + Draw.Csf);
        float rest = f.Y + f.Z, scale = rest / (f.Y * factor + f.Z);
        return TryFractions(
            step.SweepStep == SweepStep.Csf ? new Three(f.X * factor, f.Y, f.Z) * (1 / (f.X * factor + rest)) : new Three(f.X, f.Y * factor * scale, f.Z * scale), TissuePriors.Concentration);
    }

    /// <summary>Sets the tile's part of the log ratio, and returns the voxel's but for the loss.</summary>
    private float ChangeTissues(ChainStep step)
    {
        this[Trial + (step.SweepStep - SweepStep.Plain) % Draw.SharedCount] *= MathF.Exp(Stride(step, 0));
        float own = step.SweepStep >= SweepStep.Trade ? Trade() : 0, prior = 0;
        for (int p = 0; p < Draw.SharedCount; p++)
        {
            float before = this[Kept + p], after = this[Trial + p];
            prior += before == after ? 0 : chains.Priors[Draw.SharedCount + p] * (MathF.Log(after / before) - (after - before) / chains.Priors[p]);
        }

        Three signals = Read(Trial + Draw.CsfSignal);
        bool allowed = signals.Y < signals.X * chains.GreyLimit && signals.Z < signals.Y * chains.WhiteLimit
            && this[Trial + Draw.Excess] >= TissuePriors.LeastExcess && this[Trial + Draw.GreyDiffusivity] >= TissuePriors.LeastGreyDiffusivity;
        this[TileRatio] = allowed ? prior : Refused;
        return own;
    }

    /// <summary>The map of <see cref="WideTrade"/>.</summary>
    private float Trade()
    {
        (Three old0, Three old1, Three old2) = Invariants(Kept);
        (Three new0, Three new1, Three new2) = Invariants(Trial);
        Three f = Read(Kept + Draw.Csf), column0 = new1.Cross(new2);
        float reciprocal = 1 / new0.Dot(column0), jacobian = MathF.Abs(old0.Dot(old1.Cross(old2)) * reciprocal);
        Three traded = column0 * (old0.Dot(f) * reciprocal) + new2.Cross(new0) * (old1.Dot(f) * reciprocal) + new0.Cross(new1) * (old2.Dot(f) * reciprocal);
        float total = MathF.Abs(traded.X + traded.Y + traded.Z);
        if (chains.Shares == 0)
        {
            Write(Trial + Draw.CsfSignal, new0 * total);
            jacobian /= total * total * total;
        }

        return MathF.Log(jacobian) + TryFractions(traded * (1 / total), TissuePriors.Concentration - 1);
    }

    /// <summary>As <see cref="WideTissues.Invariants"/>.</summary>
    private (Three, Three, Three) Invariants(int point)
    {
        Three signals = Read(point + Draw.CsfSignal), left = signals * Decays(Read(point + Draw.CsfDiffusivity), chains.MainB);
        float halfway = MathF.Exp(this[point + Draw.Excess] * chains.MainB * -0.25f), along = halfway * halfway * halfway * halfway;
        return (signals, new(left.X, left.Y, left.Z * (halfway * 4 + along + 1) * (1f / 6)), chains.Shares != 0 ? new Three(1, 1, 1) : new Three(0, 0, left.Z * (1 - along)));
    }

    private float TryFractions(Three trial, float power)
    {
        Three f = Read(Kept + Draw.Csf);
        Write(Trial + Draw.Csf, trial);
        return MathF.Min(MathF.Min(trial.X, trial.Y), trial.Z) > SweepStep.LeastFraction ? power * MathF.Log(trial.X * trial.Y * trial.Z / (f.X * f.Y * f.Z)) : Refused;
    }

    /// <summary>The part of -2 log L that the signal affects.</summary>
    private float TrialLoss()
    {
        float scale = 1 / this[Trial + Draw.Noise], excess = this[Trial + Draw.Excess], levelB = 0, loss = 0;
        Three unweighted = Read(Trial + Draw.CsfSignal) * Read(Trial + Draw.Csf) * scale, left = unweighted;
        Three diffusivities = Read(Trial + Draw.CsfDiffusivity), axis = Read(Trial + Draw.X);
        for (int j = 0; 4 * j < chains.Scheme.IntLength; j++)
        {
            if (chains.Scheme[4 * j + 3] != levelB)
            {
                levelB = chains.Scheme[4 * j + 3];
                left = unweighted * Decays(diffusivities, levelB);
            }

            float along = axis.Dot(new(chains.Scheme[4 * j], chains.Scheme[4 * j + 1], chains.Scheme[4 * j + 2]));
            float y = chains.Samples[j * chains.Tiles.IntLength + voxel] * scale, nu = left.X + left.Y + left.Z * MathF.Exp(-excess * along * along), z = y * nu;
            loss += (y - nu) * (y - nu) + MathF.Log(z < BrightRice.Least ? RicianScalar.InverseSquare(z) : MathF.Tau * MathF.Min(z, BrightRice.Largest) - BrightRice.Offset);
        }

        return loss;
    }

    private static Three Decays(Three diffusivities, float b) => new(MathF.Exp(-b * diffusivities.X), MathF.Exp(-b * diffusivities.Y), MathF.Exp(-b * diffusivities.Z));

    private Three Read(int row) => new(this[row], this[row + 1], this[row + 2]);

    private void Write(int row, Three value)
    {
        this[row] = value.X;
        this[row + 1] = value.Y;
        this[row + 2] = value.Z;
    }

    /// <summary>A direction, or a value for each of CSF, grey and white matter. ILGPU does not take <c>Vector3</c>.</summary>
    private readonly record struct Three(float X, float Y, float Z)
    {
        public static Three operator +(Three a, Three b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

        public static Three operator *(Three a, Three b) => new(a.X * b.X, a.Y * b.Y, a.Z * b.Z);

        public static Three operator *(Three a, float b) => new(a.X * b, a.Y * b, a.Z * b);

        public float Dot(Three b) => X * b.X + Y * b.Y + Z * b.Z;

        public Three Cross(Three b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);
    }
}
