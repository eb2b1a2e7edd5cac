using System.CommandLine;
using Blockhead.Fitting;
using Blockhead.Formats.Tracts;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Cli;

/// <summary>The option that starts a fit from streamlines.</summary>
internal sealed class TractOption
{
    public Option<string> Option { get; } = new("--tracts") { HelpName = "FILE", Description = "For blocks: start from blocks along these streamlines (.tck, .trk, .vtk or .vtp)." };

    /// <summary>Needs no scan, so it can be called before one is read.</summary>
    public void Check(ParseResult parsed, IModel model, bool continues)
    {
        if (parsed.GetValue(Option) is not null && (continues || !model.TakesStart))
        {
            throw new BadInputException(continues ? "Give one start: either --tracts or --init." : $"--tracts starts from blocks, which the model '{model.Name}' does not have.");
        }
    }

    public FitSettings Start(ParseResult parsed, FitSettings settings, Scan scan, Region? region, ICollection<string> warnings) =>
        parsed.GetValue(Option) is { } path ? settings.StartingFrom(add => TractFile.Read(path, warnings, add), path, scan, region, warnings) : settings;
}
