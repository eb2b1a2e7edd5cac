using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Models;

/// <summary>What a model is asked to explain.</summary>
/// <param name="Scan">The whole scan, for a model that looks beyond the region.</param>
/// <param name="Gradients">The volumes that take part in the fit.</param>
/// <param name="Observed">Their samples in the region: finite, and at least sigma/1000.</param>
/// <param name="Sigma">The Rician noise level, in the scan's intensities.</param>
internal sealed record FitProblem(Scan Scan, GradientTable Gradients, RegionValues Observed, double Sigma)
{
    public Region Region => Observed.Region;

    /// <summary>How many samples are worth one with independent noise. A number that many voxels share is that much less sure, and dearer.</summary>
    public double Redundancy { get; init; } = 1;

    public Resampling Resampling { get; init; }

    /// <summary>The tensor's fit to <see cref="Observed"/>, where that has been made already.</summary>
    public IFit? Yardstick { get; init; }

    /// <summary>A state of this model to continue from.</summary>
    public IFitState? Start { get; init; }

    public ReadGuides Guides { get; init; } = new(new(), [], [], []);

    /// <summary>Where the user gave the region: the cleaned samples of the one that would have been found without it. Otherwise null.</summary>
    public Func<RegionValues>? Surroundings { get; init; }

    /// <summary>Whether the scan shows a brain, which is then the region that is found automatically.</summary>
    public Func<bool> ShowsBrain { get; init; } = () => false;

    /// <summary>Whether the gradient table seems flipped or permuted.</summary>
    public bool TableIsDoubtful { get; init; }

    /// <summary>The doubts about the input, which the report has already.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
