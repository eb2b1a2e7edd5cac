namespace Blockhead.Models.ThreeTissue;

/// <summary>A place in a chain's schedule.</summary>
internal readonly record struct ChainStep(int Sweep, int SweepStep)
{
    /// <summary>Before the first sweep. It changes nothing, and scores the start.</summary>
    public static ChainStep Start => new(-1, 0);

    public ChainStep Next(ChainSchedule schedule) => SweepStep + 1 < schedule.MovesIn(Sweep) ? new(Sweep, SweepStep + 1) : new(Sweep + 1, 0);
}
