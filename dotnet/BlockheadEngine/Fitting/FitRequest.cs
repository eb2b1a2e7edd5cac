using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Fitting;

/// <summary>What a user asks to be fitted. The command line and the host only fill this in; every rule about it is here.</summary>
internal sealed record FitRequest
{
    public string Model { get; init; } = ModelCatalog.Default.Name;

    /// <summary>The model's own options, by name. Those left out take their defaults.</summary>
    public IReadOnlyDictionary<string, string> Options { get; init; } = new Dictionary<string, string>();

    /// <summary>The region is where this and the box overlap; with neither, it is found automatically.</summary>
    public RegionSource? Mask { get; init; }

    public (Vec3 Center, Mat3 Axes, Vec3 Size)? BoxRas { get; init; }

    /// <summary>In the scan's intensities; estimated where null.</summary>
    public double? Sigma { get; init; }

    /// <summary>In seconds from the start of the run; the best fit by then is the result.</summary>
    public double? TimeLimit { get; init; }

    /// <summary>Whether samples that no model explains are left out or mended first, and motion is measured.</summary>
    public bool Screen { get; init; } = true;

    public IFitState? Start { get; init; }

    public Guides Guides { get; init; } = new();

    /// <summary>As <c>--device</c>. A GPU that <see cref="FitControl"/> already holds comes first.</summary>
    public string Device { get; init; } = DeviceChooser.Cpu;

    public MapFormat MapFormat { get; init; } = MapFormat.Nifti;

    /// <summary>Where the scan and the region came from, such as file names. Only copied into the report.</summary>
    public IReadOnlyDictionary<string, string> Inputs { get; init; } = new Dictionary<string, string>();

    /// <summary>The model, where it can take a start.</summary>
    public IResumableModel Resumable => ModelCatalog.Find(Model) as IResumableModel ?? throw new BadInputException($"The model '{Model}' cannot start from blocks or streamlines.");

    /// <summary>The model and its options, or a <see cref="BadInputException"/>. Needs no scan, so it can be called before one is read.</summary>
    public (IModel Model, OptionValues Options) Check()
    {
        IModel model = Start is null ? ModelCatalog.Find(Model) : Resumable;
        string? fault = Sigma is not (null or (> 1e-30 and < 1e30)) ? $"The noise level must be a positive number, not {Sigma}."
            : TimeLimit is not (null or (> 0 and < double.PositiveInfinity)) ? $"The time limit must be a positive number of seconds, not {TimeLimit}."
            : Start is not null && Start.Model != Model ? $"The model '{Model}' cannot continue from a fit of the model '{Start.Model}'."
            : Guides.Beyond(model.Takes) is { } use ? $"The model '{Model}' cannot {use}."
            : null;
        OptionValues options = fault is null ? new(model, Options) : throw new BadInputException(fault);
        model.Check(options, Guides);
        if (Device != DeviceChooser.Auto)
        {
            DeviceChooser.OfThisMachine.Choose(Device, model, options, warnings: []);
        }

        return (model, options);
    }

    /// <summary>The region, or null where none is given, and the scan with any doubts about the region among its warnings.</summary>
    public (Scan Scan, Region? Region) Locate(Scan scan)
    {
        List<string> warnings = [.. scan.Warnings];
        Region? box = BoxRas is var (center, axes, size) ? Regions.FromBox(scan.Grid, center, axes, size) : null, mask = Mask?.Invoke(scan.Grid, warnings);
        return (scan with { Warnings = warnings }, mask is not null && box is not null ? Regions.Intersect(mask, box) : mask ?? box);
    }
}
