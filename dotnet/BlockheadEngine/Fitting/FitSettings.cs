using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;

namespace Blockhead.Fitting;

/// <summary>What the user asked to be fitted.</summary>
internal sealed record FitSettings
{
    public string Model { get; init; } = ModelCatalog.Default.Name;

    /// <summary>The model's own options, by name. Those left out take their defaults.</summary>
    public IReadOnlyDictionary<string, string> Options { get; init; } = new Dictionary<string, string>();

    /// <summary>In the scan's intensities; estimated where null.</summary>
    public double? Sigma { get; init; }

    /// <summary>Counted from the start of the run; the best fit by then is the result.</summary>
    public TimeSpan? TimeLimit { get; init; }

    public IReadOnlyList<Block> InitialBlocks { get; init; } = [];

    /// <summary>Streamlines to start from, in RAS mm. They give the initial blocks where there are none yet.</summary>
    public IReadOnlyList<Vec3[]> Tracts { get; init; } = [];

    /// <summary>As <c>--device</c>. A GPU that <see cref="FitControl"/> already holds comes first.</summary>
    public string Device { get; init; } = DeviceChooser.Cpu;

    public MapFormat MapFormat { get; init; } = MapFormat.Nifti;

    /// <summary>Where the scan and the region came from, such as file names. Only copied into the report.</summary>
    public IReadOnlyDictionary<string, string> Inputs { get; init; } = new Dictionary<string, string>();

    /// <summary>The model and its options, or a <see cref="BadInputException"/>. Needs no scan, so it can be called before one is read.</summary>
    public (IModel Model, OptionValues Options) Check()
    {
        if (Sigma is { } sigma && !(sigma is > 1e-30 and < 1e30))
        {
            throw new BadInputException($"The noise level must be a positive number, not {sigma}.");
        }

        if (TimeLimit <= TimeSpan.Zero)
        {
            throw new BadInputException($"The time limit must be positive, not {TimeLimit.Value.TotalSeconds} seconds.");
        }

        IModel model = ModelCatalog.Find(Model);
        OptionValues options = model.TakesStart || InitialBlocks.Count + Tracts.Count == 0
            ? new(model, Options)
            : throw new BadInputException($"The model '{Model}' cannot start from blocks or streamlines.");
        if (Device != DeviceChooser.Auto)
        {
            DeviceChooser.OfThisMachine.Choose(Device, model, options, warnings: []);
        }

        return (model, options);
    }

    /// <summary>The same settings, starting from the streamlines that <paramref name="read"/> hands over one by one.</summary>
    /// <param name="name">How warnings name the streamlines.</param>
    public FitSettings StartingFrom(Action<Action<Vec3[]>> read, string name, Scan scan, Region? region, ICollection<string> warnings)
    {
        var start = new TractStart(scan, region ?? Region.Whole(scan.Grid));
        read(start.Add);
        return this with { InitialBlocks = start.Blocks(name, warnings), Tracts = start.Lines };
    }
}
