namespace Blockhead.Compute;

internal static class EvenSpread
{
    /// <summary>At most so many of the items, in order: one from each equal stretch, at a golden-ratio offset that cannot fall into step with an image's rows.</summary>
    public static int[] Of(int[] items, int most)
    {
        int Start(int stretch) => (int)((long)stretch * items.Length / most);
        return items.Length <= most ? items : [.. Enumerable.Range(0, most).Select(n => items[Start(n) + (int)(n * 0.6180339887498949 % 1 * (Start(n + 1) - Start(n)))])];
    }
}
