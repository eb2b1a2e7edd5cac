using System.CommandLine;
using Blockhead.Comparison;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Phantoms;
using Blockhead.Reporting;

namespace Blockhead.Cli;

/// <summary><c>blockhead demo</c></summary>
internal static class DemoCommand
{
    private const string DefaultFolder = "blockhead-demo";

    private static readonly string[] Rivals = ["tensor", "csd"];

    public static Command Create()
    {
        Option<string> output = CommandParts.Output("DIR", $"A new or empty folder. [default: {DefaultFolder}, numbered if that is taken]", required: false);
        var command = new Command("demo", "Make a phantom of two crossing bundles, fit it, and compare the fit with voxel-wise models and the truth in an HTML report.") { output };
        command.SetAction(parsed => Run(parsed.GetValue(output) ?? ConsoleFit.FreeName(DefaultFolder)));
        return command;
    }

    private static void Run(string folder)
    {
        new OutputFolder(folder).Check(replace: false);
        string phantomFolder = Path.Combine(folder, "phantom");
        var phantom = Phantom.Make(new("cross60"));
        PhantomFolder.Save(phantom, phantomFolder);
        Console.WriteLine($"Fitting two bundles that cross at 60 degrees, under noise of sigma {phantom.Settings.Sigma}.");

        // The fit reads the files, so it knows no more than 'blockhead fit' would.
        (string dwi, string mask) = (Path.Combine(phantomFolder, PhantomFolder.ScanFile), Path.Combine(phantomFolder, PhantomFolder.MaskFile));
        Scan scan = ScanFile.Read(dwi, new());
        var request = new FitRequest { Inputs = new Dictionary<string, string> { ["dwi"] = dwi, ["mask"] = mask }, Mask = (grid, _) => Regions.FromMask(grid, ImageFile.Read(mask, [])) };
        Candidate Fit(string model, string subfolder, out FitResult fitted)
        {
            (fitted, string saved) = new ConsoleFit(Path.Combine(folder, subfolder), Replace: false, WithPredicted: true).Run(scan, request with { Model = model }, new FitControl());
            return Candidate.Of(model, fitted) with { Folder = saved };
        }

        Candidate blocks = Fit(request.Model, "fit", out FitResult result);
        IEnumerable<Candidate> rivals = Rivals.Select(model => Fit(model, model, out _));
        FitRanking ranking = Truth.Of(phantomFolder, phantom).Score(FitRanking.Of([blocks, .. rivals]));
        string page = ComparisonFolder.Save(ranking, scan, Path.Combine(folder, "comparison"), replace: false);
        string[] paragraphs =
        [
            Summary.Table([.. Summary.Of(result), .. phantom.Blocks.Select((truth, index) => ($"Bundle {index + 1}", Compare(truth, ((BlockFit)result.Fit).Blocks)))]),
            CompareCommand.Describe(ranking),
            Summary.Table([("Phantom in", Path.GetFullPath(phantomFolder)), ("Fit in", Path.GetFullPath(blocks.Source)), ("Report in", $"{Path.GetFullPath(page)} (open it in a browser)")]),
        ];
        Console.WriteLine(string.Join(Environment.NewLine + Environment.NewLine, paragraphs));
    }

    private static string Compare(Block truth, IReadOnlyList<Block> found)
    {
        double Degrees(Block block) => double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(block.Fibre.Dot(truth.Fibre)))));
        return found.MinBy(Degrees) is { } match
            ? $"direction off by {Degrees(match):F2} degrees, centre by {(match.Center - truth.Center).Length:F2} mm; FA {match.Tissue.Fa:F3} (true {truth.Tissue.Fa:F3})"
            : "no block was found";
    }
}
