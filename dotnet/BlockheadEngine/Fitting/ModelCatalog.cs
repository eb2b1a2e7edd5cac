using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Bundles;
using Blockhead.Models.Csd;
using Blockhead.Models.MesoFt;
using Blockhead.Models.Sticks;
using Blockhead.Models.SticksEm;
using Blockhead.Models.Tensor;
using Blockhead.Models.ThreeTissue;

namespace Blockhead.Fitting;

/// <summary>Every model on offer. A new one is added here and nowhere else.</summary>
internal static class ModelCatalog
{
    public static List<IModel> All { get; } =
    [
        new BlockModel(),
        new TensorModel(),
        new CsdModel(),
        new SticksModel(),
        new SticksEmModel(),
        new ThreeTissueModel(),
        new MesoFtModel(),
        new BundleModel(),
    ];

    public static IModel Default => All[0];

    public static IModel Find(string name) => All.FirstOrDefault(model => model.Name == name)
        ?? throw new BadInputException($"There is no model '{name}'. The models are: {string.Join(", ", All.Select(model => model.Name))}.");
}
