using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Screening;

namespace Blockhead.Cli;

/// <summary><c>blockhead info</c></summary>
internal static class InfoCommand
{
    public static Command Create()
    {
        Argument<string> dwi = CommandParts.Scan();
        Option<string> series = CommandParts.Series();
        var gradients = new GradientOptions();
        var json = new Option<bool>("--json") { Description = "Print shape, affine, bvals, gradients (unit, RAS), shells, screening, motion and warnings as JSON." };
        Command command = new Command("info", "Show what is read from a scan.") { dwi, json, series }.With(gradients.All);
        command.SetAction(parsed =>
        {
            Scan scan = ScanFile.Open(parsed.GetRequiredValue(dwi), parsed.GetValue(series), gradients.Read(parsed));
            var survey = ScanSurvey.Of(scan);
            scan = scan with { Warnings = [.. scan.Warnings, .. survey.Screened.Warnings, .. survey.CheckTable()] };
            Console.WriteLine(parsed.GetValue(json) ? ToJson(scan, survey.Screened) : ToText(scan, survey.Screened));
        });
        return command;
    }

    private static string ToJson(Scan scan, ScreenedScan screened)
    {
        static JsonArray Numbers(IEnumerable<double> values) => [.. values.Select(value => (JsonNode)(value == 0 ? 0 : value))];
        (VoxelGrid grid, GradientTable table) = (scan.Grid, scan.Gradients);
        var fields = new JsonObject
        {
            ["shape"] = Numbers([grid.SizeI, grid.SizeJ, grid.SizeK, table.Count]),
            ["affine"] = new JsonArray([.. AffineRows(grid).Select(Numbers), Numbers([0, 0, 0, 1])]),
            ["bvals"] = Numbers(table.BValues),
            ["gradients"] = new JsonArray([.. table.DirectionsRas.Select(direction => Numbers(direction.ToArray()))]),
            ["shells"] = new JsonArray([.. table.Shells.Select(shell => new JsonObject { ["b"] = shell.B, ["volumes"] = Numbers(shell.Volumes.Select(v => (double)v)) })]),
            ["screening"] = JsonSerializer.SerializeToNode(screened.Report, FitJson.Default.ScreeningReport),
            ["motion"] = JsonSerializer.SerializeToNode(screened.Motion, FitJson.Default.MotionReport),
            ["warnings"] = new JsonArray([.. scan.Warnings.Select(warning => (JsonNode)warning)]),
        };
        scan.Origin.ToList().ForEach(note => fields[note.Key] = note.Value);
        return fields.ToJsonString(new JsonSerializerOptions { WriteIndented = true });
    }

    private static string ToText(Scan scan, ScreenedScan screened)
    {
        VoxelGrid grid = scan.Grid;
        Vec3[] axes = [.. Enumerable.Range(0, 3).Select(grid.VoxelToRas.Column)];
        return Summary.Table(
        [
            .. scan.Origin.Select((note, index) => (index == 0 ? "From" : "", $"{note.Key} {note.Value}")),
            ("Size", $"{grid.SizeI} x {grid.SizeJ} x {grid.SizeK} voxels, {scan.Gradients.Count} volumes"),
            ("Voxel", $"{string.Join(" x ", axes.Select(axis => $"{axis.Length:G4}"))} mm, axes towards {string.Concat(axes.Select(Towards))}"),
            .. AffineRows(grid).Select((row, index) => (index == 0 ? "To RAS mm" : "", string.Join(' ', row.Select(value => $"{Math.Round(value, 4) + 0.0,9:F4}")))),
            ("Shells", string.Join(", ", scan.Gradients.Shells.Select(shell => $"{shell.Volumes.Length} at b={shell.B:F0}")) + " s/mm²"),
            .. Summary.Of(screened.Report, screened.Motion),
            .. scan.Warnings.Select(warning => ("Warning", warning)),
        ]);
    }

    private static IEnumerable<double[]> AffineRows(VoxelGrid grid) => Enumerable.Range(0, 3).Select(row => (double[])[.. grid.VoxelToRas[row].ToArray(), grid.OriginRas[row]]);

    private static char Towards(Vec3 axis)
    {
        int nearest = Enumerable.Range(0, 3).MaxBy(world => Math.Abs(axis[world]));
        return (axis[nearest] > 0 ? "RAS" : "LPI")[nearest];
    }
}
