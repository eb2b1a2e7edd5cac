namespace Blockhead.Models.Blocks.Search;

/// <summary>What a move must take off -2 log L to pay for the parameters that it adds.</summary>
/// <param name="Tolerance">Improvements smaller than this are not worth an iteration.</param>
internal readonly record struct Prices(double PerBlock, double Tolerance)
{
    private const double RelativeTolerance = 0.01;

    public static Prices At(double perBlock) => new(perBlock, RelativeTolerance * perBlock);

    /// <summary>The slope of AICc's penalty in k.</summary>
    public static double AiccPerParameter(long parameters, long samples) => 2 / Math.Pow(Math.Max(1 - (double)parameters / samples, 1e-6), 2);

    /// <summary>
    /// AICc's charge for a block, plus 2 ln n. AICc assumes that a block's place was not chosen by looking at the data;
    /// the best of about n places gains 2 ln n from noise alone, and without this margin such blocks get in.
    /// </summary>
    public static double Lowest(long parameters, long samples) =>
        Block.CuboidParameters * AiccPerParameter(parameters + Block.CuboidParameters, samples) + 2 * Math.Log(samples);

    public double Of(IReadOnlyList<Edit> edits)
    {
        int parameters = 0;
        for (int index = 0; index < edits.Count; index++)
        {
            parameters += edits[index].ExtraParameters;
        }

        return PerBlock * parameters / Block.CuboidParameters;
    }
}
