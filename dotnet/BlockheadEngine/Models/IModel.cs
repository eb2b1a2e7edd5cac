namespace Blockhead.Models;

/// <summary>A way to explain a scan. Scoring, saving, the command line and the host know models through this alone.</summary>
internal interface IModel
{
    /// <summary>The value of <c>--model</c>.</summary>
    string Name { get; }

    string Summary { get; }

    IReadOnlyList<ModelOption> Options { get; }

    GuideKinds Takes => GuideKinds.None;

    /// <summary>The fit's table whose rows go into a cohort's, and the columns that it always has.</summary>
    (string Name, IEnumerable<string> Columns)? MainTable => null;

    /// <summary>Refuses options and guides that are wrong together, before any scan is read.</summary>
    void Check(OptionValues options, Guides guides)
    {
    }

    /// <summary>The kernels that a fit with these options runs on <see cref="FitControl.Gpu"/>. Without any, it is given no GPU.</summary>
    IReadOnlyList<Delegate> Kernels(OptionValues options) => [];

    IFit Fit(FitProblem problem, OptionValues options, FitControl control);

    /// <summary>Rebuilds a fit from the maps and files that it listed.</summary>
    IFit Load(ISavedFit saved);
}
