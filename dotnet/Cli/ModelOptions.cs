using System.CommandLine;
using Blockhead.Fitting;
using Blockhead.Models;

namespace Blockhead.Cli;

/// <summary><c>--model</c>, and a flag for each option that a model declares. The model checks the values.</summary>
internal sealed class ModelOptions
{
    private readonly Option<string> model = new("--model")
    {
        HelpName = string.Join('|', ModelCatalog.All.Select(m => m.Name)),
        Description = string.Join('\n', ModelCatalog.All.Select(m => $"{m.Name}: {m.Summary}")),
        DefaultValueFactory = _ => ModelCatalog.Default.Name,
    };

    private readonly Dictionary<string, Option<string>> flags = ModelCatalog.All
        .SelectMany(m => m.Options, (m, option) => (Model: m.Name, Option: option))
        .GroupBy(declared => declared.Option.Name)
        .ToDictionary(group => group.Key, group => new Option<string>($"--{group.Key}")
        {
            HelpName = string.Join('|', group.SelectMany(declared => ValueNames(declared.Option)).Distinct()),
            Description = string.Join('\n', group.Select(declared => Describe(declared.Model, declared.Option))),
        });

    public IEnumerable<Option> All => [model, .. flags.Values];

    public string Model(ParseResult parsed) => parsed.GetRequiredValue(model);

    /// <summary>Only those that were given, since the defaults belong to the model.</summary>
    public Dictionary<string, string> Values(ParseResult parsed) =>
        flags.Where(flag => parsed.GetResult(flag.Value) is not null).ToDictionary(flag => flag.Key, flag => parsed.GetRequiredValue(flag.Value));

    private static IReadOnlyList<string> ValueNames(ModelOption option) => option.Kind switch
    {
        OptionKind.Choice => option.Choices,
        OptionKind.Integer => ["N"],
        OptionKind.Text => ["TEXT"],
        _ => ["X"],
    };

    private static string Describe(string model, ModelOption option) => $"For {model}: {option.Help}{(option.Default is null ? "" : $" [default: {option.Default}]")}";
}
