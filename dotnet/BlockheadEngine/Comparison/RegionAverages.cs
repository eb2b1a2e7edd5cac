using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models.ThreeTissue;

namespace Blockhead.Comparison;

/// <summary>A tissue fit's values, label by label.</summary>
internal static class RegionAverages
{
    /// <param name="name">What messages call the labels.</param>
    public static Table Of(Candidate fit, Image labels, string name, ICollection<string> warnings)
    {
        var tissue = fit.Load() as ThreeTissueFit
            ?? throw new BadInputException($"{fit.Source}: this is a fit of the model '{fit.Report.Model}'. Tissue fractions come from --model {ThreeTissueModel.ModelName}.");
        if (fit.Report.StoppedEarly)
        {
            warnings.Add($"{fit.Source}: the fit was stopped early, so some of its values are rough.");
        }

        int[] labelOfRow = Regions.LabelsIn(fit.Region, labels, name);
        return WhiteMatterTable.Of(tissue.Map, row => labelOfRow[row]);
    }
}
