using System.Globalization;

namespace Blockhead.Models;

/// <summary>A model's options, checked, with the defaults filled in.</summary>
internal sealed class OptionValues
{
    private readonly SortedDictionary<string, string> values = new(StringComparer.Ordinal);

    public OptionValues(IModel model, IReadOnlyDictionary<string, string>? given = null)
    {
        foreach ((string name, string value) in given ?? new Dictionary<string, string>())
        {
            ModelOption option = model.Options.FirstOrDefault(o => o.Name == name)
                ?? throw new BadInputException($"The model '{model.Name}' has no option '{name}'.");
            option.Check(value);
            values[name] = value;
        }

        foreach (ModelOption option in model.Options.Where(o => o.Default is not null))
        {
            values.TryAdd(option.Name, option.Default!);
        }
    }

    public IReadOnlyDictionary<string, string> All => values;

    public string Choice(ModelOption option) => values[option.Name];

    public string? Text(ModelOption option) => values.GetValueOrDefault(option.Name);

    public int? Integer(ModelOption option) => (int?)Number(option);

    public double? Number(ModelOption option) => values.TryGetValue(option.Name, out string? text) ? double.Parse(text, CultureInfo.InvariantCulture) : null;
}
