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
}
