using Blockhead.Compute;

namespace Blockhead.Models;

/// <summary>How a fit runs. The result depends on the seed and never on the thread count.</summary>
internal sealed record FitControl
{
    public const int DefaultSeed = 1;

    /// <summary>More than a large server has cores. Any beyond those only queue.</summary>
    private const int MostThreads = 512;

    public int Seed { get; init; } = DefaultSeed;

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Where a model's kernels run. Null for the SIMD path.</summary>
    public Gpu? Gpu { get; init; }

    /// <summary>Asks for the best fit so far. A model returns that; it does not throw.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>Called on the fitting thread, so it must return quickly.</summary>
    public Action<FitProgress>? Progress { get; init; }

    public ParallelOptions Parallel => new() { MaxDegreeOfParallelism = Threads };

    /// <summary>As a user asks for it, with null for a default.</summary>
    public static FitControl Of(int? seed, int? threads) => threads < 1
        ? throw new BadInputException($"The number of threads must be at least 1, not {threads}.")
        : new() { Seed = seed ?? DefaultSeed, Threads = Math.Min(threads ?? Environment.ProcessorCount, MostThreads) };
}

/// <summary>A fit on its way: what it is doing, and its score and state where it has them.</summary>
internal sealed record FitProgress(string Stage, double? Aicc = null, IFitState? State = null)
{
    /// <summary>The Rician tensor's AICc on the same region, once known.</summary>
    public double? TensorAicc { get; init; }

    /// <summary>Doubts about the input, sent once before the search so that a long fit can be stopped. The report repeats them.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Since the fit began.</summary>
    public double Seconds { get; init; }

    /// <summary>A report that names only its stage keeps the score and state of the one before.</summary>
    public FitProgress After(FitProgress? last) => this with { Aicc = Aicc ?? last?.Aicc, State = State ?? last?.State };
}
