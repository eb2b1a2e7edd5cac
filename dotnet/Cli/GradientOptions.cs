using System.CommandLine;
using Blockhead.Formats;

namespace Blockhead.Cli;

/// <summary>The options that name a gradient table.</summary>
internal sealed class GradientOptions
{
    private readonly Option<string> bval = new("--bval") { HelpName = "FILE", Description = "FSL b-values, in s/mm²." };
    private readonly Option<string> bvec = new("--bvec") { HelpName = "FILE", Description = "FSL gradient vectors, in the image's axes." };
    private readonly Option<string> grad = new("--grad") { HelpName = "FILE", Description = "MRtrix gradient table: rows of x y z b, in world axes." };

    private readonly Option<string> norms = new Option<string>("--bvec-norms")
    {
        Description = "Where those files' vectors are not of unit length: scale b by the squared length, or ignore the length.",
        DefaultValueFactory = _ => "scale",
    }.AcceptOnlyFromAmong("scale", "ignore");

    public IEnumerable<Option> All => [bval, bvec, grad, norms];

    public GradientFiles Read(ParseResult parsed) => new(parsed.GetValue(bval), parsed.GetValue(bvec), parsed.GetValue(grad)) { IgnoreNorms = parsed.GetValue(norms) == "ignore" };
}
