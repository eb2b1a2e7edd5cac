using System.CommandLine;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Cli;

/// <summary><c>blockhead predict</c></summary>
internal static class PredictCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "A fit's folder." };
        var gradients = new GradientOptions();
        Option<string> output = CommandParts.Output("FILE", "The image to write, ending in .nii.gz, .nii or .nrrd.");
        var force = new Option<bool>("--force") { Description = "Replace that file if it exists." };
        Command command = new Command("predict", "Compute a saved fit's signal for a gradient table on the shells it was fitted to.") { folder, output, force }.With(gradients.All);
        command.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(output);
            CheckTarget(path, parsed.GetValue(force));
            SavedFit fit = FitFolder.Load(parsed.GetRequiredValue(folder));
            var warnings = new List<string>();
            GradientTable table = ReadTable(gradients.Read(parsed), fit.Region.Grid, warnings);
            RegionValues signal = fit.Predict(table);
            Write(path, signal, table, parsed.GetValue(force));
            warnings.AddRange(new FittedVolumes(table).LeftOut.Where(_ => IsNrrd(path)).Select(volume =>
                $"Volume {volume} (counting from 0) has no direction, so the NRRD header gives it b=0, not {table.BValues[volume]:G6}."));
            Summary.Warn(warnings);
            Console.WriteLine($"Wrote {Summary.Count(signal.Width, "volume")} to {path}");
        });
        return command;
    }

    private static GradientTable ReadTable(GradientFiles files, VoxelGrid grid, List<string> warnings) => files switch
    {
        (null, null, { } grad) => MrtrixTable.Read(grad, warnings, files.IgnoreNorms),
        ({ } bval, { } bvec, null) => FslTable.Read(bval, bvec, grid, warnings, files.IgnoreNorms),
        _ => throw new BadInputException("Give the table to predict: either --grad, or --bval and --bvec."),
    };

    private static bool IsNrrd(string path) => path.EndsWith(".nrrd", StringComparison.OrdinalIgnoreCase);

    private static void CheckTarget(string path, bool replace)
    {
        string? fault = !IsNrrd(path) && !path.EndsWith(".nii.gz", StringComparison.OrdinalIgnoreCase) && !path.EndsWith(".nii", StringComparison.OrdinalIgnoreCase)
            ? "the name must end in .nii.gz, .nii or .nrrd"
            : Directory.Exists(path) ? "this is a folder, not a file"
            : File.Exists(path) && !replace ? "the file exists. Choose another name, or replace it with --force"
            : null;
        if (fault is not null)
        {
            throw new BadInputException($"{path}: {fault}.");
        }
    }

    private static void Write(string path, RegionValues signal, GradientTable table, bool replace) => OutputFile.Write(path, replace, stream =>
    {
        if (IsNrrd(path))
        {
            NrrdWriter.Write(stream, signal, outside: 0, table);
        }
        else
        {
            NiftiWriter.Write(stream, signal, outside: 0, gzip: path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase));
        }
    });
}
