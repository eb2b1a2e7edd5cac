using System.CommandLine;
using Blockhead.Comparison;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;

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
            List<string> warnings = [];
            var fit = Candidate.Of(path, FitFolder.Load(path));
            Table table = RegionAverages.Of(fit, Directory.Exists(source) ? Fascicles(source) : ImageFile.Read(source, warnings), source, warnings);
            Summary.Warn(warnings);
            using Stream output = Console.OpenStandardOutput();
            table.WriteCsv(output);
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
