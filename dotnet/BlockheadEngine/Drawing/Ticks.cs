using System.Globalization;

namespace Blockhead.Drawing;

/// <summary>Round numbers for axes and scale bars.</summary>
internal static class Ticks
{
    /// <summary>The first of 1, 2, 5, 10, 20 and so on, in any decade, that reaches <paramref name="least"/>.</summary>
    public static double Step(double least)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return decade * (least <= decade ? 1 : least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
    }

    /// <summary>From zero to at least <paramref name="highest"/>, in up to five steps.</summary>
    public static double[] UpTo(double highest, double finestStep)
    {
        double step = Step(Math.Max(highest / 5, finestStep));
        return [.. Enumerable.Range(0, Math.Max(1, (int)Math.Ceiling(highest / step)) + 1).Select(n => n * step)];
    }

    /// <summary>From at most <paramref name="lowest"/> to at least <paramref name="highest"/>, in about four steps.</summary>
    public static double[] Around(double lowest, double highest)
    {
        // A map of one value has rounding errors, which must not fill the axis.
        const double LeastRange = 1e-3, Slack = 1e-6;
        double range = Math.Max(highest - lowest, LeastRange * Math.Abs(highest)), step = range > 0 ? Step(range / 4 * (1 - Slack)) : 1;
        double first = Math.Floor(lowest / step + Slack);
        return [.. Enumerable.Range(0, Math.Max(1, (int)Math.Ceiling(highest / step - Slack - first)) + 1).Select(n => (first + n) * step)];
    }

    /// <summary>Writes numbers with the decimals that show a difference of <paramref name="step"/>, or with an exponent where those would be too long.</summary>
    public static Func<double, string> Format(double step)
    {
        const int MostDigits = 5;
        int decimals = step > 0 ? (int)Math.Ceiling(-Math.Log10(step) - 1e-6) : 0;
        string format = Math.Abs(decimals) > MostDigits ? "0.##e0" : $"0.{new string('0', Math.Max(0, decimals))}";
        return number => number.ToString($"{format};−{format};{(format.Contains('e', StringComparison.Ordinal) ? "0" : format)}", CultureInfo.InvariantCulture);
    }
}
