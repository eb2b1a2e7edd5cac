using System.Text.Json;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Fitting;

/// <summary>A fit read back from its files.</summary>
internal sealed class SavedFit : ISavedFit
{
    private readonly Func<string, string> describe;
    private readonly Func<string, Stream?> open;

    /// <param name="describe">How messages name a file.</param>
    /// <param name="open">Returns null where there is no such file.</param>
    public SavedFit(Func<string, string> describe, Func<string, Stream?> open)
    {
        (this.describe, this.open) = (describe, open);
        Report = ReadJson(FitFolder.ReportFile, root =>
        {
            CheckFormat(root);
            FitReport report = root.Deserialize(FitJson.Default.FitReport)!;
            return report.Files?.All(file => file is not null) == true ? report : throw new JsonException("It does not list the fit's files.");
        });
        (VoxelGrid grid, Gradients) = ReadJson(FitFolder.AcquisitionFile, root =>
        {
            Acquisition acquisition = root.Deserialize(FitJson.Default.Acquisition) ?? throw new JsonException("It is empty.");
            return (acquisition.ToGrid(), acquisition.ToGradients());
        });
        ImageLimits.CheckAffine(describe(FitFolder.AcquisitionFile), grid);

        float[] mask = ReadImage(FitFolder.MaskMap, grid).Volumes[0];
        Region = Region.Where(grid, voxel => mask[voxel] > 0);
        if (Region.Count != Report.Voxels)
        {
            throw new BadInputException($"{describe(MapFormat.FileOf(FitFolder.MaskMap))}: it marks {Region.Count} voxels, but the fit had {Report.Voxels}.");
        }
    }

    public FitReport Report { get; }

    public MapFormat MapFormat => Report.Files.Contains(MapFormat.Nrrd.FileOf(FitFolder.MaskMap)) ? MapFormat.Nrrd : MapFormat.Nifti;

    public Region Region { get; }

    public GradientTable Gradients { get; }

    /// <summary>Lets a host count what the model will keep of such a map, and refuse it.</summary>
    public Action<Image>? OnWholeMap { get; set; }

    /// <summary>Rebuilt by its model when first asked for.</summary>
    public IFit Fit => field ??= ModelCatalog.Find(Report.Model).Load(this);

    /// <summary>The signal for any table on the shells that were fitted.</summary>
    public RegionValues Predict(GradientTable table)
    {
        table = Baselines.Relabelled(table, Gradients);
        var volumes = new FittedVolumes(table);
        foreach (double b in volumes.Gradients.BValues.Where(b => !Gradients.BValues.Any(fitted => GradientTable.SameShell(b, fitted))))
        {
            throw new BadInputException($"The table asks for b={b:G6}, but the fit knows only the shells b={string.Join(", ", Gradients.Shells.Select(shell => Math.Round(shell.B)))}.");
        }

        foreach (int volume in volumes.LeftOut.Where(v => !volumes.Gradients.Shells.Any(shell => GradientTable.SameShell(shell.B, table.BValues[v]))))
        {
            throw new BadInputException($"Volume {volume} (counting from 0) of the table has b={table.BValues[volume]:G6} but no direction, and nor has any other on its shell.");
        }

        return volumes.Restore(Fit.Predict(volumes.Gradients), Fit.Predict);
    }

    public bool HasMap(string name) => Report.Files.Contains(MapFormat.FileOf(name));

    public RegionValues ReadMap(string name, int? width = null) => ReadImage(name, Region.Grid) is var image && image.Volumes.Count == (width ?? image.Volumes.Count)
        ? RegionValues.Gather(image, Region)
        : throw new BadInputException($"The saved map '{name}' must have {width} volume{(width == 1 ? "" : "s")}, not {image.Volumes.Count}.");

    public Image ReadWholeMap(string name)
    {
        Image image = ReadImage(name, Region.Grid);
        OnWholeMap?.Invoke(image);
        return image;
    }

    public Stream OpenFile(string name) =>
        InputFile.Guard(describe(name), () => open(name)) ?? throw new BadInputException($"{describe(name)}: there is no such file, and a saved fit needs it.");

    private Image ReadImage(string map, VoxelGrid grid)
    {
        string name = MapFormat.FileOf(map);
        using Stream stream = OpenFile(name);
        Image image = MapFormat.Read(stream, describe(name));
        static string Size(VoxelGrid g) => $"{g.SizeI}x{g.SizeJ}x{g.SizeK}";
        return Size(image.Grid) == Size(grid) ? image : throw new BadInputException($"{describe(name)}: it has {Size(image.Grid)} voxels, but the fit's grid has {Size(grid)}.");
    }

    private T ReadJson<T>(string name, Func<JsonElement, T> read)
    {
        using Stream stream = OpenFile(name);
        try
        {
            using JsonDocument document = InputFile.Guard(describe(name), () => JsonDocument.Parse(stream));
            return read(document.RootElement);
        }
        catch (JsonException error)
        {
            throw new BadInputException($"{describe(name)}: the file is damaged. {error.Message}", error);
        }
    }

    /// <summary>Comes before anything else is read, since a later version may have changed the rest.</summary>
    private void CheckFormat(JsonElement root)
    {
        if (!FitReport.IsReport(root))
        {
            throw new BadInputException($"{describe(FitFolder.ReportFile)}: this is not the report of a Blockhead fit.");
        }

        if (!root.TryGetProperty("version", out JsonElement version) || version.ValueKind != JsonValueKind.Number || !version.TryGetInt32(out int number))
        {
            throw new JsonException("It has no version.");
        }

        if (number > FitReport.FormatVersion)
        {
            throw new BadInputException(
                $"{describe(FitFolder.ReportFile)}: the fit was saved by a newer Blockhead (format version {number}; this one reads up to {FitReport.FormatVersion}). Update Blockhead to read it.");
        }
    }
}
