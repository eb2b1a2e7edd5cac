using System.Globalization;

namespace Blockhead.Models;

internal enum OptionKind
{
    Choice,
    Integer,
    Number,
    Text,
}

/// <summary>A setting, declared once for the command line (<c>--Name</c>), the host and the Slicer panel.</summary>
/// <param name="Default">Null where leaving the option out means "no limit" or "decide for me".</param>
internal sealed record ModelOption(string Name, string Help, OptionKind Kind, string? Default = null)
{
    public IReadOnlyList<string> Choices { get; init; } = [];

    public double Minimum { get; init; }

    public double Maximum { get; init; } = int.MaxValue;

    /// <summary>The first choice is the default.</summary>
    public static ModelOption Choice(string name, string help, params string[] choices) => new(name, help, OptionKind.Choice, choices[0]) { Choices = choices };

    public void Check(string value)
    {
        bool InRange(double number) => number >= Minimum && number <= Maximum;
        string? expected = Kind switch
        {
            OptionKind.Choice when !Choices.Contains(value) => $"one of {string.Join(", ", Choices)}",
            OptionKind.Integer when !(int.TryParse(value, CultureInfo.InvariantCulture, out int whole) && InRange(whole)) => $"a whole number from {Minimum} to {Maximum}",
            OptionKind.Number when !(double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && InRange(number)) => $"a number from {Minimum} to {Maximum}",
            _ => null,
        };
        if (expected is not null)
        {
            throw new BadInputException($"The option '{Name}' must be {expected}, not '{value}'.");
        }
    }
}
