using System.CommandLine;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models.ThreeTissue;

namespace Blockhead.Cli;

/// <summary><c>blockhead white-matter</c></summary>
internal static class WhiteMatterCommand
{
    private const string FascicleMap = "fascicles";

    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "The folder of a fit with --model tissue." };
        var labels = new Argument<string>("LABELS") { Description = "A label image on any grid, or the folder of a block fit, for its fascicles." };
        var command = new Command("white-matter", "Print tissue volumes and white-matter-weighted means for each label or fascicle, as CSV.") { folder, labels };
        command.SetAction(parsed =>
        {
            (string path, string source) = (parsed.GetRequiredValue(folder), parsed.GetRequiredValue(labels));
            SavedFit fit = FitFolder.Load(path);
            if (fit.Report.Model != ThreeTissueModel.ModelName)
            {
                throw new BadInputException($"{path}: this is a fit of the model '{fit.Report.Model}'. Tissue fractions come from --model {ThreeTissueModel.ModelName}.");
            }

            List<string> warnings = fit.Report.StoppedEarly ? [$"{path}: the fit was stopped early, so some of its values are rough."] : [];
            int[] labelOfRow = WhiteMatterTable.LabelsOf(fit.Region, Directory.Exists(source) ? Fascicles(source) : ImageFile.Read(source, warnings), source);
            Summary.Warn(warnings);
            using Stream output = Console.OpenStandardOutput();
            WhiteMatterTable.Write(output, name => ThreeTissueModel.Read(fit, name, 1), row => labelOfRow[row]);
        });
        return command;
    }

    private static Image Fascicles(string folder)
    {
        SavedFit blocks = FitFolder.Load(folder);
        if (!blocks.Report.Files.Contains(blocks.MapFormat.FileOf(FascicleMap)))
        {
            throw new BadInputException($"{folder}: this fit of the model '{blocks.Report.Model}' has no fascicles.");
        }

        float[] volume = new float[blocks.Region.Grid.VoxelCount];
        blocks.ReadMap(FascicleMap).Scatter(0, volume);
        return new(blocks.Region.Grid, [volume]);
    }
}
