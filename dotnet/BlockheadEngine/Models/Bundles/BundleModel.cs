using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Tensor;

namespace Blockhead.Models.Bundles;

/// <summary>Named bundles: each is defined by an atlas, by regions or by streamlines, and then fitted to the scan as a smooth solid.</summary>
internal sealed class BundleModel : IModel
{
    public const string ModelName = "bundles";

    private static readonly ModelOption Choice = new(
        "bundles", "Which of the atlas's bundles: names, patterns or groups between commas, such as CST_L,AF,CC_*,association or all. By default a usual set.", OptionKind.Text);

    private static readonly ModelOption OwnName = new("bundle-name", "What to call the bundle that passes through the given regions. By default 'through'.", OptionKind.Text);

    public string Name => ModelName;

    public string Summary => "Named bundles as smooth solids, with their values and profiles";

    public IReadOnlyList<ModelOption> Options { get; } = [Choice, OwnName];

    public GuideKinds Takes => GuideKinds.Atlas | GuideKinds.Regions | GuideKinds.Tracts | GuideKinds.Samples;

    public (string, IEnumerable<string>)? MainTable => (BundleTables.SummaryName, new BundleTables([], [], hasRegion: false).Summary.Columns.Select(column => column.Name));

    public void Check(OptionValues options, Guides guides)
    {
        if (guides.Through.Count == 0 && (guides.Avoid.Count > 0 || options.Text(OwnName) is not null))
        {
            throw new BadInputException("Regions to avoid, and a bundle's name, belong to a bundle that passes through regions. Give at least one of those (--through).");
        }

        BundleTables.CheckSampleNames(guides.Samples.Select(sample => sample.Name));
        IEnumerable<BundleName> names = Chosen(options, guides).Bundles.Select(bundle => bundle.Name).Concat(guides.Tracts.Select(Definitions.NameOf));
        BundleNames.RequireDistinct(guides.Through.Count > 0 ? names.Append(NameThrough(options)) : names, "The bundles to fit");
    }

    public IFit Fit(FitProblem problem, OptionValues options, FitControl control)
    {
        (ReadGuides guides, ParallelOptions parallel) = (problem.Guides, control.Parallel);
        (Atlas? atlas, AtlasBundle[] chosen) = Chosen(options, guides.Asked);
        List<string> warnings = [];
        Definition[] ofFiles = Definitions.OfFiles(guides.Tracts, problem.Region.Grid, warnings);
        if (atlas is not null && !problem.ShowsBrain())
        {
            throw Verdicts.NoBrain("nothing in it has a brain's size and thickness");
        }

        Verdicts.RequireShells(problem.Gradients);

        // Interpolation mixes the fibres of neighbouring voxels, which would lower every bundle's FA.
        RegionValues samples = problem.Resampling.Sharpened(problem.Surroundings?.Invoke() ?? problem.Observed, problem.Sigma);
        var head = new Head(FieldOfView.Of(problem.Scan), samples, problem.Gradients, parallel);
        control.Progress?.Invoke(new(atlas is null ? "finding fibres" : "placing the atlas"));
        (Placement? placement, (HeadMaps, FibreSpread)? tissue) = (null, null);
        Threads.Both(
            control.Threads,
            () => tissue = (new(head, TensorModel.Of(problem, head.Samples, parallel), guides.Samples, parallel), new(head, parallel)),
            () => placement = atlas is null ? null : Placement.Of(FibreImage.Of(head, parallel), atlas.Template(), parallel));
        (HeadMaps maps, FibreSpread spread) = tissue!.Value;
        var verdicts = new Verdicts(placement, problem.TableIsDoubtful);

        control.Progress?.Invoke(new("fitting bundles"));
        Definition[] own = guides.Through.Length == 0 ? ofFiles : [.. ofFiles, Definitions.Through(NameThrough(options), guides.Through, guides.Avoid, head, spread, parallel)];
        var meter = new BundleMeter(head, spread, maps, problem.Surroundings is null ? null : problem.Region);
        bool IsFitted(Vec3 ras) => head.VoxelAt(ras) is { } voxel && problem.Region.Contains(voxel);
        var fitted = new (Bundle Bundle, Part[] Parts, int Numbers)[chosen.Length + own.Length];
        Threads.ForEach(fitted.Length, parallel, index =>
        {
            Definition definition = index < chosen.Length ? Definitions.OfAtlas(chosen[index], atlas!, placement!) : own[index - chosen.Length];
            if (Verdicts.Absent(definition, head) is { } absent)
            {
                fitted[index] = (absent, [], 0);
                return;
            }

            Warp warp = BundleWarp.Fit(definition.Lines, spread, control.Stop);
            bool isStopped = control.Stop.IsCancellationRequested;
            Vec3[][] lines = Array.ConvertAll(definition.Lines, line => LineFit.Fitted(Array.ConvertAll(line, point => point + warp.ShiftAt(point)), spread));
            double[][] swells = [.. definition.Lines.Select((line, n) => line.Select((point, m) => (definition.Swells?[n][m] ?? 1) * warp.SwellAt(point, Mat3.Identity)).ToArray())];
            var solid = new BundleSolid(lines, swells, head, spread, maps);
            Bundle bundle = verdicts.Judged(meter.Measure(definition, lines, solid), definition, isStopped);

            // The lines' own turns follow one field of fibres on about the warp's scale, so they are counted with its nodes.
            int nodes = lines.SelectMany(line => line).Where(IsFitted).Select(point => warp.CornersOf(point).Voxels[0]).Distinct().Count();
            fitted[index] = bundle.Status == Bundle.NotFound ? (bundle, [], 0) : (bundle, solid.Parts, nodes == 0 ? 0 : 3 * nodes + Bundle.Nodes);
        });

        var signal = BundleSignal.Fit(problem, head, fitted.Select(one => (one.Bundle, one.Parts)), parallel);
        var record = new BundleRecord(
            [.. fitted.Select(one => one.Bundle)],
            [.. guides.Samples.Select(sample => sample.Name)],
            HasRegion: problem.Surroundings is not null,
            signal.NumberCount + (placement?.NumbersWithin(IsFitted) ?? 0) + fitted.Sum(one => one.Numbers),
            atlas?.Name,
            placement?.Correlation)
        {
            Pose = placement?.Affine.Linear,
            InputWarnings = problem.Warnings,
            OwnWarnings = [.. warnings, .. verdicts.Warnings([.. fitted.Select(one => one.Bundle)])],
        };
        return new BundleFit(record, signal, maps.Fa, parallel) { HasFa = problem.Gradients.TellsDiffusivity };
    }

    public IFit Load(ISavedFit saved) => BundleFit.Load(saved);

    private static BundleName NameThrough(OptionValues options) => BundleNames.Of(options.Text(OwnName) ?? "through");

    /// <summary>Bundles of the user's own need no atlas, so with those one is used only if it is asked for.</summary>
    private static (Atlas? Atlas, AtlasBundle[] Bundles) Chosen(OptionValues options, Guides guides)
    {
        Atlas? atlas = guides.Atlas ?? (options.Text(Choice) is null && guides.Through.Count + guides.Tracts.Count > 0 ? null : guides.DefaultAtlas.Value);
        return (atlas, atlas is null ? [] : BundleChoice.Of(atlas, options.Text(Choice) ?? BundleChoice.Usual));
    }
}
