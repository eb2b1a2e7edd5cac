namespace Blockhead.Screening;

/// <summary>A departure from the smooth course of the volumes' levels.</summary>
/// <param name="Shape">How much of it each volume has.</param>
/// <param name="LeastSize">Anything smaller, in log units, is let be.</param>
internal sealed record Fault(FaultKind Kind, int First, double[] Shape, double LeastSize)
{
    /// <summary>In standard errors.</summary>
    public double LeastScore { get; init; } = 5;

    public static Fault Lone(int volume, int count, double leastSize) => new(FaultKind.Lone, volume, Subspace.Marking(count, volume), leastSize);
}

/// <summary>In the order in which they are preferred where they explain the same.</summary>
internal enum FaultKind
{
    Run,
    Drift,
    Lone,
}

/// <param name="Gain">The fall in the squared residuals that the fault would bring.</param>
/// <param name="Size">In log units.</param>
internal sealed record Proposal(Fault Fault, double Gain, double Size);
