namespace Blockhead.Noise;

internal static class Quantile
{
    private const int MostValues = 8192;

    /// <summary>Of the finite values, or of an even spread of them where there are many. Zero where there are none.</summary>
    public static double Of(ReadOnlySpan<float> values, double fraction)
    {
        var chosen = new List<float>();
        int count = Math.Min(values.Length, MostValues);
        for (int i = 0; i < count; i++)
        {
            // Golden-ratio steps cannot fall into step with the rows of an image, as a fixed stride can.
            float value = values[count == values.Length ? i : (int)(i * 0.6180339887498949 % 1 * values.Length)];
            if (float.IsFinite(value))
            {
                chosen.Add(value);
            }
        }

        chosen.Sort();
        return chosen.Count == 0 ? 0 : chosen[(int)Math.Round(fraction * (chosen.Count - 1))];
    }
}
