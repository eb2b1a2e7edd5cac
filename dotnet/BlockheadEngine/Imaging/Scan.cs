namespace Blockhead.Imaging;

/// <summary>A diffusion scan: one volume for each row of the table, and what its reader found doubtful.</summary>
internal sealed record Scan(Image Image, GradientTable Gradients, IReadOnlyList<string> Warnings)
{
    public const int FewestDirections = 6;

    public VoxelGrid Grid => Image.Grid;

    /// <summary>What it takes to read the same scan again beside its path, such as a DICOM series' number. It goes into a report's inputs.</summary>
    public IReadOnlyDictionary<string, string> Origin { get; init; } = new Dictionary<string, string>();

    /// <summary>Shares the samples, and has no warnings.</summary>
    public Scan Select(int[] volumes) => new(new(Grid, Array.ConvertAll(volumes, volume => Image.Volumes[volume])), Gradients.Select(volumes), []);

    /// <summary>The checks that every scan passes, from a file or a stream. Messages begin with <paramref name="name"/>.</summary>
    public static Scan Create(Image image, GradientTable table, IEnumerable<string> warnings, string name = "The scan")
    {
        Check(image.Grid, image.Volumes.Count, table, name);
        GradientTable relabelled = Baselines.Relabelled(table, image);
        IEnumerable<string> leftOut = new FittedVolumes(relabelled).LeftOut.Select(volume =>
            $"Volume {volume} (counting from 0) has b={table.BValues[volume]:G6} but a zero gradient vector, as a trace image does. It is left out of the fit.");
        return new(image, relabelled, [.. warnings, .. leftOut, .. Baselines.Warnings(table, relabelled), .. Baselines.Lacks(new FittedVolumes(relabelled).Gradients)]);
    }

    /// <summary>Needs no samples, so a header is enough.</summary>
    public static void Check(VoxelGrid grid, int volumeCount, GradientTable table, string name)
    {
        ImageLimits.CheckAffine(name, grid);
        RequireSeries(volumeCount, name);
        if (table.Count != volumeCount)
        {
            throw new BadInputException($"{name}: the image has {volumeCount} volumes but its gradient table has {table.Count} entries.");
        }

        for (int volume = 0; volume < table.Count; volume++)
        {
            RequireUsableEntry(name, volume, table.BValues[volume], table.DirectionsRas[volume]);
        }

        int directions = CountDirections(table);
        if (directions < FewestDirections)
        {
            throw new BadInputException(
                $"{name}: a fit needs at least {FewestDirections} different gradient directions with b above {GradientTable.UnweightedLimit} s/mm², and the table has {directions}.");
        }
    }

    public static int CountDirections(GradientTable table) =>
        table.ByDirection(Enumerable.Range(0, table.Count).Where(volume => table.BValues[volume] > GradientTable.UnweightedLimit && table.DirectionsRas[volume] != Vec3.Zero)).Count;

    public static void RequireSeries(int volumeCount, string name)
    {
        if (volumeCount == 1)
        {
            throw new BadInputException($"{name}: this is a 3-D image (1 volume); a diffusion scan is 4-D, with one volume for each gradient.");
        }
    }

    public static void RequireUsableEntry(string name, int volume, double b, Vec3 direction)
    {
        if (!(double.IsFinite(b) && b >= 0 && direction.IsFinite))
        {
            throw new BadInputException(
                $"{name}: volume {volume} (counting from 0) has b={b:G6} and direction {direction}; both must be finite, and b not negative.");
        }
    }
}
