using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Sticks;

/// <summary>
/// A ball and up to three sticks in each voxel: S = S0·(f·exp(-b·dBall) + Σ fᵢ·exp(-b·dStick·(g·vᵢ)²)), where the fractions sum to one.
/// A stick is its RAS direction times its fraction.
/// </summary>
/// <param name="countFreedom">The model's own k, from the finished fit.</param>
internal sealed class SticksFit(Region region, Func<SticksFit, long> countFreedom) : IFit
{
    public const int MostSticks = 3;
    public const string S0Map = "s0", BallDiffusivityMap = "ball_diffusivity", StickDiffusivityMap = "stick_diffusivity";

    public Region Region => region;

    public RegionValues S0 { get; private init; } = new(region, 1);

    /// <summary>In mm²/s.</summary>
    public RegionValues BallDiffusivity { get; private init; } = new(region, 1);

    /// <summary>In mm²/s, along the sticks.</summary>
    public RegionValues StickDiffusivity { get; private init; } = new(region, 1);

    public PeaksMap Sticks { get; } = new(region, MostSticks);

    public IReadOnlyDictionary<string, string> Choices { get; set; } = new Dictionary<string, string>();

    public long DegreesOfFreedom => countFreedom(this);

    /// <summary>Over all voxels.</summary>
    public long TotalSticks => Enumerable.Range(0, region.Count).Sum(row => (long)StickCount(row));

    public IReadOnlyList<VoxelMap> Maps => field ??=
    [
        new("fibre_count", "Number of sticks, 0 to 3", MapOf(row => StickCount(row))),
        new("ball_fraction", "The ball's share of S0", MapOf(BallFraction)),
        new("stick_fraction_1", "The largest stick's share of S0", MapOf(row => Sticks[row, 0].Length)),
        new("stick_fraction_2", "The second stick's share of S0", MapOf(row => Sticks[row, 1].Length)),
        new("stick_fraction_3", "The third stick's share of S0", MapOf(row => Sticks[row, 2].Length)),
        Sticks.ToMap("Up to three sticks in RAS, scaled by their fractions"),
        new(BallDiffusivityMap, "The ball's diffusivity, mm²/s", BallDiffusivity),
        new(StickDiffusivityMap, "Diffusivity along the sticks, mm²/s", StickDiffusivity),
        new(S0Map, "Signal without diffusion weighting", S0),
    ];

    public static SticksFit Load(ISavedFit saved, Func<SticksFit, long> countFreedom)
    {
        var fit = new SticksFit(saved.Region, countFreedom) { S0 = saved.ReadMap(S0Map, 1), BallDiffusivity = saved.ReadMap(BallDiffusivityMap, 1), StickDiffusivity = saved.ReadMap(StickDiffusivityMap, 1) };
        RegionValues peaks = saved.ReadMap(PeaksMap.Name, 3 * MostSticks);
        for (int at = 0; at < peaks.Values.Length; at += 3)
        {
            fit.Sticks.Add(at / peaks.Width, new(peaks.Values[at], peaks.Values[at + 1], peaks.Values[at + 2]));
        }

        return fit;
    }

    /// <summary>Fills a voxel, once. Sticks may come in any order, and those of no length are left out. Threads may fill different rows at once.</summary>
    public void Set(int row, double s0, double ballDiffusivity, double stickDiffusivity, ReadOnlySpan<Vec3> sticks)
    {
        (S0.Values[row], BallDiffusivity.Values[row], StickDiffusivity.Values[row]) = ((float)Math.Min(s0, float.MaxValue), (float)ballDiffusivity, (float)stickDiffusivity);
        foreach (Vec3 stick in sticks)
        {
            Sticks.Add(row, stick);
        }
    }

    public int StickCount(int row)
    {
        int count = 0;
        while (count < MostSticks && Sticks[row, count] != Vec3.Zero)
        {
            count++;
        }

        return count;
    }

    public double BallFraction(int row) => Math.Max(0, 1 - Sticks[row, 0].Length - Sticks[row, 1].Length - Sticks[row, 2].Length);

    public RegionValues Predict(GradientTable gradients)
    {
        var predicted = new RegionValues(region, gradients.Count);
        LaneRows.ForEachGroup(region.Count, gradients.Count, new(), (firstRow, signal) => PredictGroup(gradients, firstRow, signal.Span, predicted));
        return predicted;
    }

    private void PredictGroup(GradientTable gradients, int firstRow, Span<Lanes> signal, RegionValues predicted)
    {
        int rows = Math.Min(Lanes.Count, region.Count - firstRow);
        Lanes s0 = default, ball = default, ballDiffusivity = default, stickDiffusivity = default;
        Span<Lanes> fractions = stackalloc Lanes[MostSticks];
        Span<WideVec3> directions = stackalloc WideVec3[MostSticks];
        for (int lane = 0, row = firstRow; lane < rows; lane++, row++)
        {
            (Lane(ref s0, lane), Lane(ref ball, lane)) = (S0.Values[row], (float)BallFraction(row));
            (Lane(ref ballDiffusivity, lane), Lane(ref stickDiffusivity, lane)) = (BallDiffusivity.Values[row], StickDiffusivity.Values[row]);
            for (int rank = 0; rank < MostSticks; rank++)
            {
                Vec3 stick = Sticks[row, rank];
                Lane(ref fractions[rank], lane) = (float)stick.Length;
                directions[rank].SetLane(lane, stick.Unit());
            }
        }

        for (int volume = 0; volume < signal.Length; volume++)
        {
            float b = (float)gradients.BValues[volume];
            System.Numerics.Vector3 g = gradients.DirectionsRas[volume].ToSingle();
            Lanes sum = ball * Exp(ballDiffusivity * -b);
            for (int rank = 0; rank < MostSticks; rank++)
            {
                Lanes cosine = directions[rank].Dot(g);
                sum = MulAdd(fractions[rank], Exp(stickDiffusivity * -b * cosine * cosine), sum);
            }

            signal[volume] = s0 * Min(sum, Lanes.One);
        }

        for (int lane = 0; lane < rows; lane++)
        {
            LaneRows.Store(signal, lane, predicted[firstRow + lane]);
        }
    }

    private RegionValues MapOf(Func<int, double> value) => new(region, 1, [.. Enumerable.Range(0, region.Count).Select(row => (float)value(row))]);
}
