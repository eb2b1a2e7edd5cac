using System.CommandLine;
using System.CommandLine.Parsing;
using Blockhead.Anatomy;
using Blockhead.Fitting;

namespace Blockhead.Cli;

/// <summary>The options that bring an atlas, regions, streamlines and images to a model.</summary>
internal sealed class GuideOptions
{
    private const string Region = "FILE|r,a,s,radius|r0,a0,s0,r1,a1,s1";

    public IReadOnlyList<Option> All { get; } =
    [
        new Option<string>($"--{GuideInputs.AtlasKey}")
        {
            HelpName = "NAME|DIR",
            Description = $"For bundles: an atlas from 'blockhead atlas get', or a folder that holds one. [default: {PublishedAtlas.Default.Name}, unless --through or --tracts is given without --bundles]",
        },
        Repeatable(GuideInputs.Through, Region, "For bundles: fit the bundle that passes through this mask, ball or box, in RAS mm."),
        Repeatable(GuideInputs.Avoid, Region, "For bundles: leave out of that bundle whatever passes through here."),
        Repeatable(GuideInputs.Tracts, "FILE", "Streamlines (.tck, .trk, .trx, .vtk or .vtp). For blocks: start from blocks along them. For bundles: fit them as a bundle, named after the file."),
        Repeatable(GuideInputs.Sample, "NAME=IMAGE", "For bundles: average this image, on any grid, over each bundle and along its profile."),
    ];

    /// <summary>As they were typed.</summary>
    public Dictionary<string, string> Given(ParseResult parsed) => new(All.SelectMany(option => GuideInputs.Numbered(option.Name.TrimStart('-'), Values(parsed.GetResult(option)))));

    /// <summary>The parser is content once one of an option's repeats has a value.</summary>
    private static IEnumerable<string> Values(OptionResult? given) =>
        given?.IdentifierTokenCount > given?.Tokens.Count ? throw new BadInputException($"{given.Option.Name} needs a value.") : given?.Tokens.Select(token => token.Value) ?? [];

    private static Option<string[]> Repeatable(string name, string helpName, string description) =>
        new($"--{name}") { HelpName = helpName, Description = $"{description} May be repeated.", Arity = ArgumentArity.OneOrMore };
}
