using System.Text.Json;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Fitting;

/// <summary>A fit as a folder of files: the same on disk and over the wire.</summary>
internal static class FitFolder
{
    public const string ReportFile = "report.json", AcquisitionFile = "acquisition.json", MaskMap = "mask";

    public static RegionValues MaskOf(Region region)
    {
        var mask = new RegionValues(region, 1);
        Array.Fill(mask.Values, 1f);
        return mask;
    }

    /// <summary>The report comes last, so a folder that has one is complete.</summary>
    public static IReadOnlyList<FitFile> Files(FitResult result, bool withPredicted = true)
    {
        Region region = result.Region;
        var mask = new VoxelMap(MaskMap, "The fitted region", MaskOf(region));
        List<FitFile> files =
        [
            .. FilesOf(result.Fit),
            .. result.Maps.Where(map => withPredicted || map.Name != FitResult.PredictedMap).Append(mask)
                .Select(map => new FitFile(result.MapFormat.FileOf(map.Name), stream => result.MapFormat.Write(stream, map.Values, map.Outside))),
            new(AcquisitionFile, stream => JsonSerializer.Serialize(stream, Acquisition.Of(region.Grid, result.Gradients), FitJson.Default.Acquisition)),
        ];
        FitReport report = result.Report with { Files = [.. files.Select(file => file.Name), ReportFile] };
        files.Add(new(ReportFile, stream => JsonSerializer.Serialize(stream, report, FitJson.Default.FitReport)));
        return files;
    }

    /// <summary>All that a model's fit offers but its maps.</summary>
    public static IEnumerable<FitFile> FilesOf(IFit fit) => fit.Files
        .Concat(fit.Surfaces.Select(surface => new FitFile($"{surface.Name}.vtp", stream => VtpWriter.Write(stream, surface))))
        .Concat(fit.Tables.Select(table => new FitFile(Table.FileOf(table.Name), table.WriteCsv)))
        .Concat(fit.LineSets.SelectMany(FilesOf));

    /// <summary>Refuses a target that <see cref="Save"/> would refuse. Call it before the work that is to be saved.</summary>
    public static void CheckTarget(string directory, bool replace) => new OutputFolder(directory).Check(replace);

    /// <param name="replace">Allows an earlier fit in the folder to be replaced.</param>
    public static void Save(FitResult result, string directory, bool replace, bool withPredicted = true) =>
        FileRelay.Run(Files(result, withPredicted), result.Threads, files => new OutputFolder(directory).Write(files, replace));

    public static SavedFit Load(string directory)
    {
        if (!Directory.Exists(directory))
        {
            throw new BadInputException(
                directory.Length == 0 ? "The name of a fit's folder is empty." : File.Exists(directory) ? $"{directory}: this is a file, not a fit's folder." : $"{directory}: there is no such folder.");
        }

        string PathOf(string name) => Path.Combine(directory, name);
        return new(PathOf, name => File.Exists(PathOf(name)) ? File.OpenRead(PathOf(name)) : null);
    }

    public static SavedFit Load(IReadOnlyDictionary<string, byte[]> files) =>
        new(name => name, name => files.TryGetValue(name, out byte[]? bytes) ? new MemoryStream(bytes, writable: false) : null);

    /// <summary>A .tck file holds no values, so those go beside it for MRtrix, and into a .vtp for Slicer.</summary>
    private static IEnumerable<FitFile> FilesOf(LineSet set) =>
    [
        new($"{set.Name}.tck", stream => TckWriter.Write(stream, set.Lines)),
        .. set.Values.Take(1).Select(_ => new FitFile($"{set.Name}.vtp", stream => VtpWriter.Write(stream, set))),
        .. set.Values.Select(values => new FitFile($"{set.Name}_{values.Name}.tsf", stream => TckWriter.WriteScalars(stream, set.Lines, values))),
    ];
}
