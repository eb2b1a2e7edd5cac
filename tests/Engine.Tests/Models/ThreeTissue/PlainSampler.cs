using Blockhead.Imaging;
using Blockhead.Models.ThreeTissue;
using Blockhead.Noise;

namespace Blockhead.Tests.Models.ThreeTissue;

/// <summary>The sampler one number at a time, with no caches: every move evaluates the whole posterior. It makes the same random draws as the fast one.</summary>
internal sealed class PlainSampler : ITissueSampler
{
    public bool Sample(ChainPlan plan, ChainBatch batch, float[] draws, CancellationToken stop)
    {
        for (int unit = 0; unit < batch.TileCount * plan.Schedule.Chains && !stop.IsCancellationRequested; unit++)
        {
            (int tile, int chain) = Math.DivRem(unit, plan.Schedule.Chains);
            new Chain(plan, batch, batch.TileStarts[tile], batch.TileStarts[tile + 1] - batch.TileStarts[tile], chain).Run(draws);
        }

        return !stop.IsCancellationRequested;
    }

    /// <summary>The state is a whole draw for each voxel, with the shared parameters repeated.</summary>
    private sealed class Chain(ChainPlan plan, ChainBatch batch, int first, int size, int chain)
    {
        private readonly double[,] steps = new double[size, SweepStep.Count], accepted = new double[size, SweepStep.Count];
        private double[][] state = [];
        private double density;

        public void Run(float[] draws)
        {
            ChainSchedule schedule = plan.Schedule;
            state = [.. Enumerable.Range(0, size).Select(Start)];
            density = LogPosterior(state);
            for (int sweep = 0; sweep < schedule.Sweeps; sweep++)
            {
                int moves = schedule.MovesIn(sweep), sampled = sweep + 1 - schedule.BurnIn;
                (int Member, int SweepStep)[] order =
                [
                    .. Enumerable.Range(0, size).SelectMany(member => Enumerable.Range(0, Math.Min(moves, SweepStep.Plain)).Select(move => (member, move))),
                    .. Enumerable.Range(0, moves).Skip(SweepStep.Plain).Select(move => (0, move)),
                ];
                foreach ((int member, int move) in order)
                {
                    Step(sweep, member, move);
                    if (sampled <= 0 && (sweep + 1) % SweepStep.AdaptEvery == 0)
                    {
                        steps[member, move] = Math.Min(steps[member, move] * Math.Exp(SweepStep.AdaptGain * (accepted[member, move] / SweepStep.AdaptEvery - 0.5)), SweepStep.LongestStep);
                        accepted[member, move] = 0;
                    }
                }

                for (int member = 0; member < size && sampled > 0 && sampled % schedule.Thinning == 0; member++)
                {
                    int index = chain * schedule.Draws + sampled / schedule.Thinning - 1;
                    Array.ConvertAll(state[member], x => (float)x).CopyTo(draws, (first + member) * schedule.FloatsPerVoxel + index * Draw.Width);
                }
            }
        }

        private static Vec3 Three(double[] draw, int at) => new(draw[at], draw[at + 1], draw[at + 2]);

        private static void Set(double[] draw, int at, Vec3 value) => value.ToArray().CopyTo(draw, at);

        private static double LogGamma(double x, double mean, double shape) => shape * (Math.Log(x) - x / mean);

        private static double LogProduct(Vec3 v) => Math.Log(v.X * v.Y * v.Z);

        private uint Bits(int member, int sweep, int move, int slot) =>
            ChainRandom.Mix(ChainRandom.Key(plan.Seed, batch.Voxels[first + member], chain) ^ ChainRandom.Counter(sweep, move, slot));

        private double Bell(int member, int sweep, int move, int slot) =>
            (BitConverter.GetBytes(Bits(member, sweep, move, slot)).Sum(part => part) - ChainRandom.BellMean) * ChainRandom.BellScale;

        private double[] Start(int member)
        {
            for (int move = 0; move < SweepStep.Count; move++)
            {
                steps[member, move] = move < SweepStep.Plain ? SweepStep.FirstStep : SweepStep.FirstSharedStep;
            }

            double Scatter(int p) => Math.Exp(Bell(0, -1, p, 0) / Math.Sqrt(plan.Priors.Shapes[p]));
            IEnumerable<double> axis = batch.Axes.Skip(3 * (first + member)).Take(3).Select(x => (double)x);
            double[] draw = [.. plan.Priors.Means.Select((mean, p) => mean * Scatter(Math.Max(p, Draw.WhiteSignal))), 1.0 / 3, 1.0 / 6, 0.5, .. axis, 1];
            draw[Draw.Excess] = Math.Max(draw[Draw.Excess], TissuePriors.LeastExcess);
            return draw;
        }

        private void Step(int sweep, int member, int move)
        {
            double[][] trial = [.. state.Select(draw => draw.ToArray())];
            double Propose(int slot) => steps[member, move] * Bell(member, sweep, move, slot);
            double logJacobian = move < SweepStep.Plain ? ChangeVoxel(trial[member], move, Propose) : ChangeTissues(trial, move, Math.Exp(Propose(0)));
            double newDensity = LogPosterior(trial), uniform = ((Bits(member, sweep, move, ChainRandom.VerdictSlot) >> 9) + 0.5) * ChainRandom.UniformScale;
            if (newDensity - density + logJacobian > Math.Log(uniform))
            {
                (state, density) = (trial, newDensity);
                accepted[member, move]++;
            }
        }

        private static double ChangeVoxel(double[] draw, int move, Func<int, double> propose)
        {
            static double Shifted(double share, double step) => 1 / (1 + (1 - share) / share * Math.Exp(-step));
            Vec3 before = Three(draw, Draw.Csf);
            double v1 = before.X, v2 = before.Y / (before.Y + before.Z);
            switch (move)
            {
                case SweepStep.Turn:
                    Set(draw, Draw.X, (Three(draw, Draw.X) + new Vec3(propose(0), propose(1), propose(2))).Unit());
                    return 0;
                case SweepStep.Noise:
                    draw[Draw.Noise] *= Math.Exp(propose(0));
                    return 0;
                default:
                    (v1, v2) = move == SweepStep.Csf ? (Shifted(v1, propose(0)), v2) : (v1, Shifted(v2, propose(0)));
                    Set(draw, Draw.Csf, new(v1, (1 - v1) * v2, (1 - v1) * (1 - v2)));
                    return LogProduct(Three(draw, Draw.Csf)) - LogProduct(before);
            }
        }

        private double ChangeTissues(double[][] trial, int move, double factor)
        {
            double logJacobian = 0;
            foreach (double[] draw in trial)
            {
                Mat3 before = Invariants(draw);
                draw[(move - SweepStep.Plain) % Draw.SharedCount] *= factor;
                if (move >= SweepStep.Trade)
                {
                    Mat3 map = Invariants(draw).Inverse() * before;
                    Vec3 traded = map * Three(draw, Draw.Csf);
                    double total = plan.Shared ? 1 : Math.Abs(traded.X + traded.Y + traded.Z);
                    Set(draw, Draw.Csf, traded / total);
                    Set(draw, Draw.CsfSignal, total * Three(draw, Draw.CsfSignal));
                    logJacobian += Math.Log(Math.Abs(map.Determinant)) - 3 * Math.Log(total);
                }
            }

            return logJacobian;
        }

        private Mat3 Invariants(double[] d)
        {
            double Decay(double diffusivity) => Math.Exp(-plan.Scheme.MainB * diffusivity);
            double across = d[Draw.WhiteSignal] * Decay(d[Draw.Radial]), mean = across * (1 + 4 * Decay(d[Draw.Excess] / 4) + Decay(d[Draw.Excess])) / 6;
            return new(
                Three(d, Draw.CsfSignal),
                new(d[Draw.CsfSignal] * Decay(d[Draw.CsfDiffusivity]), d[Draw.GreySignal] * Decay(d[Draw.GreyDiffusivity]), mean),
                plan.Shared ? new(1, 1, 1) : new(0, 0, across * (1 - Decay(d[Draw.Excess]))));
        }

        /// <summary>As a density of the fractions and of the other parameters' logarithms.</summary>
        private double LogPosterior(double[][] draws)
        {
            (TissuePriors priors, double[] shared) = (plan.Priors, draws[0]);
            bool allowed = shared[Draw.GreySignal] < priors.GreyLimit * shared[Draw.CsfSignal] && shared[Draw.WhiteSignal] < priors.WhiteLimit * shared[Draw.GreySignal]
                && shared[Draw.Excess] >= TissuePriors.LeastExcess && shared[Draw.GreyDiffusivity] >= TissuePriors.LeastGreyDiffusivity
                && draws.All(draw => draw[Draw.Csf..Draw.X].Min() > SweepStep.LeastFraction);
            return !allowed ? double.NegativeInfinity : Enumerable.Range(0, Draw.SharedCount).Sum(p => LogGamma(shared[p], priors.Means[p], priors.Shapes[p])) + draws.Select((draw, member) =>
                (TissuePriors.Concentration - 1) * LogProduct(Three(draw, Draw.Csf)) + LogGamma(draw[Draw.Noise], 1, TissuePriors.NoiseShape) + LogLikelihood(draw, member)).Sum();
        }

        private double LogLikelihood(double[] d, int member)
        {
            (ChainScheme scheme, double sum, double noise) = (plan.Scheme, 0, d[Draw.Noise]);
            for (int j = 0, level = 0; j < scheme.Volumes.Length; j++)
            {
                level += j == scheme.LevelEnds[level] ? 1 : 0;
                double b = scheme.LevelB[level], along = Three(d, Draw.X).Dot(new(scheme.Gradients[3 * j], scheme.Gradients[3 * j + 1], scheme.Gradients[3 * j + 2]));
                double nu = d[Draw.CsfSignal] * d[Draw.Csf] * Math.Exp(-b * d[Draw.CsfDiffusivity]) + d[Draw.GreySignal] * d[Draw.Grey] * Math.Exp(-b * d[Draw.GreyDiffusivity])
                    + d[Draw.WhiteSignal] * d[Draw.White] * Math.Exp(-b * d[Draw.Radial] - d[Draw.Excess] * along * along);
                sum += LogRice(batch.Samples[(first + member) * scheme.Volumes.Length + j], nu, noise);
            }

            return sum;
        }
    }

    public static double LogRice(double y, double nu, double noise)
    {
        double variance = noise * noise, z = y * nu / variance;
        return z < BrightRice.Least
            ? -Rician.NegLogLikelihood(y, nu, noise)
            : Math.Log(y / variance) - ((y - nu) * (y - nu) / variance + Math.Log(Math.Tau * Math.Min(z, BrightRice.Largest) - BrightRice.Offset)) / 2;
    }
}
