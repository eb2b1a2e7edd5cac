namespace Blockhead.Models.Blocks.Search;

/// <summary>What a move must take off -2 log L to pay for the parameters that it adds.</summary>
/// <param name="PerForm">The price of each parameter beyond a cuboid's; null where blocks must be cuboids.</param>
/// <param name="Tolerance">Improvements smaller than this are not worth an iteration.</param>
internal readonly record struct Prices(double PerBlock, double? PerForm, double Tolerance)
{
    private const double RelativeTolerance = 0.01;

    /// <summary>The slope of AICc's penalty in k.</summary>
    public static double AiccPerParameter(long parameters, long samples) => 2 / Math.Pow(Math.Max(1 - (double)parameters / samples, 1e-6), 2);

    /// <summary>
    /// AICc's charges, plus a margin. AICc assumes that a block's place was not chosen by looking at the data;
    /// the best of about n places gains 2 ln n from noise alone, and without the margin such blocks get in.
    /// Likewise, by AICc alone one true cuboid in seven would bend. Redundant samples multiply what noise gains, and so every price.
    /// </summary>
    public static Prices Lowest(long parameters, long samples, double redundancy, bool cuboids)
    {
        double charge = AiccPerParameter(parameters + Block.CuboidParameters, samples), places = Math.Log(samples);
        double perBlock = redundancy * (Block.CuboidParameters * charge + 2 * places);
        return new(perBlock, cuboids ? null : redundancy * (charge + places / 2), RelativeTolerance * perBlock);
    }

    /// <summary>Dearer blocks, and forms that cost at least <paramref name="formShare"/> of a block a parameter.</summary>
    public Prices Raised(double perBlock, double formShare) =>
        new(perBlock, PerForm is { } perForm ? Math.Max(perForm, formShare * perBlock) : null, RelativeTolerance * perBlock);

    public double Of(Block? block) => block is null ? 0 : PerBlock + (PerForm ?? 0) * block.Form.ParameterCount;

    public double Of(IReadOnlyList<Edit> edits)
    {
        double price = 0;
        for (int index = 0; index < edits.Count; index++)
        {
            price += Of(edits[index].New) - Of(edits[index].Old);
        }

        return price;
    }
}
