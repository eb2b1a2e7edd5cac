namespace Blockhead.Models.Blocks.Search;

internal static class Knob
{
    public static double Get(string name, double fallback) => Environment.GetEnvironmentVariable(name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : fallback;
}
