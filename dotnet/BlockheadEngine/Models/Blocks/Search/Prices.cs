namespace Blockhead.Models.Blocks.Search;

/// <summary>What a move must take off -2 log L to pay for the parameters that it adds.</summary>
/// <param name="Block">The price of a block.</param>
/// <param name="Tolerance">Improvements smaller than this are not worth an iteration.</param>
internal readonly record struct Prices(double Block, double Tolerance)
{
    private static readonly double Margin = Knob.Get("MARGIN", 2), Tol = Knob.Get("TOL", 0.01);

    /// <summary>
    /// AICc's charge for a block, plus 2 ln n. AICc assumes that a block's place was not chosen by looking at the data;
    /// the best of about n places gains 2 ln n from noise alone, and without this margin such blocks get in.
    /// </summary>
    public static double Lowest(long parameters, long samples)
    {
        double spare = Math.Max(1 - (parameters + 2.0 * Blocks.Block.CuboidParameters) / samples, 1e-6);
        return Blocks.Block.CuboidParameters * 2 / (spare * spare) + Margin * Math.Log(samples);
    }

    public static Prices At(double block) => new(block, Tol * block);

    public double Of(IReadOnlyList<Edit> edits)
    {
        int parameters = 0;
        for (int index = 0; index < edits.Count; index++)
        {
            parameters += edits[index].ExtraParameters;
        }

        return Block * parameters / Blocks.Block.CuboidParameters;
    }
}
