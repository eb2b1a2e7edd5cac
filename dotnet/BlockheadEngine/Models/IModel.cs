namespace Blockhead.Models;

/// <summary>A way to explain a scan. Scoring, saving, the command line and the host know models through this alone.</summary>
internal interface IModel
{
    /// <summary>The value of <c>--model</c>.</summary>
    string Name { get; }

    string Summary { get; }

    IReadOnlyList<ModelOption> Options { get; }

    /// <summary>Whether a fit can start from given blocks or streamlines.</summary>
    bool TakesStart => false;

    /// <summary>The kernels that a fit with these options runs on <see cref="FitControl.Gpu"/>. Without any, it is given no GPU.</summary>
    IReadOnlyList<Delegate> Kernels(OptionValues options) => [];

    IFit Fit(FitProblem problem, OptionValues options, FitControl control);

    /// <summary>Rebuilds a fit from the maps and files that it listed.</summary>
    IFit Load(ISavedFit saved);
}
