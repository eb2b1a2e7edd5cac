using Blockhead.Imaging;

namespace Blockhead.Models.MesoFt;

/// <summary>MesoFT (Reisert, Kiselev, Dhital, Kellner and Novikov, 2014): global tracking whose segments carry their own diffusivities.</summary>
internal sealed class MesoFtModel : IModel
{
    public static ModelOption Proposals { get; } = new("proposals", "How many changes the annealing tries for each voxel. Time grows in proportion.", OptionKind.Integer, "20000")
    {
        Minimum = 100,
    };

    public static ModelOption MinSegments { get; } = new("min-segments", "The fewest segments in a fibre that is saved as a tract. Each is 1.6 voxels long.", OptionKind.Integer, "8")
    {
        Minimum = 1,
    };

    public string Name => "mesoft";

    public string Summary => "Tracts that carry their own diffusivities, by global tracking (MesoFT).";

    public IReadOnlyList<ModelOption> Options => [Proposals, MinSegments];

    public IFit Fit(FitProblem problem, OptionValues options, FitControl control)
    {
        var field = new Field(problem, control.Parallel);
        Annealer.Run(field, options.Integer(Proposals)!.Value, control);
        RegionValues axonal = new(problem.Region, 1), restricted = new(problem.Region, 1);
        foreach (Voxel voxel in field.Voxels)
        {
            (axonal.Values[voxel.Row], restricted.Values[voxel.Row]) = voxel.Fractions;
        }

        return new MesoFtFit(FittedSegment.Collect(field, problem.Sigma, options.Integer(MinSegments)!.Value), axonal, restricted, problem.Gradients.Count)
        {
            IsDetermined = problem.Gradients.TellsDiffusivity,
        };
    }

    public IFit Load(ISavedFit saved)
    {
        using Stream stream = saved.OpenFile(SegmentTable.FileName);
        bool isDetermined = !Undetermined.WasBlanked(saved, MesoFtFit.AxonalMap);
        RegionValues Read(string map) => Undetermined.Read(saved, map, 1);
        return new MesoFtFit(SegmentTable.Read(stream, saved.Region), Read(MesoFtFit.AxonalMap), Read(MesoFtFit.RestrictedMap), saved.Gradients.Count) { IsDetermined = isDetermined };
    }
}
