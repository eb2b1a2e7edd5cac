using System.Text.Json;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Phantoms;

namespace Blockhead.Comparison;

/// <summary>The signal of a synthetic scan before its noise.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="S0">The unweighted signal of pure tissue; found from the image where null.</param>
internal sealed record Truth(string Name, Image Clean, double? S0)
{
    /// <summary>The share of the voxels that must agree on a value for it to be that of pure tissue.</summary>
    private const double PlateauShare = 0.1;

    public static Truth Of(string name, Phantom phantom) => new(name, phantom.Clean, PhantomShapes.WhiteMatter.S0);

    /// <summary>A clean image, or a phantom's folder: with <c>clean.nii</c> in it, or else with the settings from which to make the phantom again.</summary>
    public static Truth Read(string path, Candidate fit)
    {
        if (!Directory.Exists(path))
        {
            return new(path, ImageFile.Read(path, []), null);
        }

        string? Find(string stem) => ImageFile.Beside(FileSource.Disk, Path.Combine(path, stem + ".nii"), ".nii", ".nii.gz");
        void RequireFitted(Scan scan)
        {
            if (Comparability.ScanDifference(fit, scan) is { } difference)
            {
                throw new BadInputException($"{path}: this is not the phantom that {fit.Source} was fitted to ({difference}).");
            }
        }

        string truthFile = Path.Combine(path, PhantomFolder.TruthFile);
        if (Find("clean") is not { } clean)
        {
            var phantom = Phantom.Make(ReadJson(truthFile, root => new PhantomSettings(
                root.GetProperty("name").GetString() ?? "", root.GetProperty("b").GetDouble(), root.GetProperty("sigma").GetDouble(), root.GetProperty("seed").GetInt32(), root.GetProperty("tissue").GetBoolean())));
            RequireFitted(phantom.Scan);
            return Of(path, phantom);
        }

        if (Find("dwi") is { } dwi && ImageFile.Read(dwi, []) is var noisy && noisy.Volumes.Count == fit.Gradients.Count)
        {
            RequireFitted(new(noisy, fit.Gradients, []));
        }

        static double FirstS0(JsonElement root) =>
            root.GetProperty("blocks").EnumerateArray().Select(block => block.GetProperty("s0").GetDouble()).FirstOrDefault(PhantomShapes.WhiteMatter.S0);
        return new(clean, ImageFile.Read(clean, []), File.Exists(truthFile) ? ReadJson(truthFile, FirstS0) : null);
    }

    /// <summary>Adds each fit's root mean square prediction error over the fitted samples, relative to S0 (thesis §2.4.1).</summary>
    public FitRanking Score(FitRanking ranking)
    {
        RegionValues clean = Gather(ranking.Best);
        double s0 = S0 ?? TypicalSignal(clean, ranking.Best.Gradients.Shells[0].Volumes[0]);
        if (!(s0 > 0) || !Array.TrueForAll(clean.Values, float.IsFinite))
        {
            throw new BadInputException($"{Name}: the true signal must be finite throughout the mask, and its S0 positive.");
        }

        double Rmspe(Candidate fit) => Math.Sqrt(fit.Load().Predict(fit.Gradients).Values.Zip(clean.Values, (predicted, truth) => Math.Pow((double)predicted - truth, 2)).Average()) / s0;
        return ranking with { TruthS0 = s0, Fits = [.. ranking.Fits.Select(fit => fit with { Rmspe = Rmspe(fit.Candidate) })] };
    }

    /// <summary>The plateau of whole voxels of one tissue where there is one, since partial volumes drag the median down; else the median.</summary>
    private static double TypicalSignal(RegionValues clean, int volume)
    {
        float[] levels = [.. Enumerable.Range(0, clean.Region.Count).Select(row => clean[row][volume]).Where(level => level > 0).Order()];
        (float commonest, int count) = levels.CountBy(level => level).OrderByDescending(pair => pair.Value).FirstOrDefault();
        return count >= PlateauShare * levels.Length ? commonest : levels[levels.Length / 2];
    }

    private static T ReadJson<T>(string path, Func<JsonElement, T> read) => InputFile.Read(path, stream =>
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(stream);
            return read(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new BadInputException($"{path}: this is not the truth of a phantom. {error.Message}", error);
        }
    });

    private RegionValues Gather(Candidate fit)
    {
        int volumes = fit.Gradients.Count + fit.Report.VolumesLeftOut.Count;
        string? difference = Comparability.GridDifference(fit.Region.Grid, Clean.Grid) ?? (Clean.Volumes.Count == volumes ? null : $"{volumes} and {Clean.Volumes.Count} volumes");
        return difference is null
            ? RegionValues.Gather(Clean with { Volumes = [.. Clean.Volumes.Where((_, volume) => !fit.Report.VolumesLeftOut.Contains(volume))] }, fit.Region)
            : throw new BadInputException($"{Name}: the truth must have the grid and the volumes of the fitted scan ({difference}).");
    }
}
