using System.Numerics;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.MesoFt;
using MathNet.Numerics.Distributions;

namespace Blockhead.Tests.Models;

public class MesoFtModelTests
{
    private const double S0 = 1000, Sigma = 25, Parallel = 1.5e-3, Perpendicular = 0.5e-3, Axonal = 0.4;

    /// <summary>Oblique and mirrored. A bar runs along i, with air on either side, through several tiles of the checkerboard.</summary>
    private static readonly VoxelGrid Grid = new(26, 5, 2, Mat3.Rotation(new(0.1, 0.2, 0.3)) * Mat3.Diagonal(-1.9, 2, 2.3), new(Math.PI, -Math.E, 100.1));
    private static readonly Vec3 Fibre = Grid.VoxelToRas.Column(0).Unit();
    private static readonly Scan Bar = MakeBar();
    private static readonly Lazy<FitResult> Fitted = new(() => Fit(6000, new()));

    [Fact]
    public void The_tracts_carry_the_true_tissue()
    {
        FittedSegment[] segments = [.. ((MesoFtFit)Fitted.Value.Fit).Segments.Where(segment => segment.Tract > 0)];
        double Median(Func<FittedSegment, double> value) => segments.Select(value).Order().ElementAt(segments.Length / 2);
        float[] axonal = Fitted.Value.Map(MesoFtFit.AxonalMap);

        Assert.InRange(Median(segment => segment.Parallel) / Parallel, 0.9, 1.1);
        Assert.InRange(Median(segment => segment.Perpendicular) / Perpendicular, 0.85, 1.15);
        Assert.InRange(Median(segment => axonal[segment.Row]), Axonal - 0.07, Axonal + 0.07);
        Assert.InRange(Median(segment => Math.Abs(Vector3.Dot(segment.DirectionRas, Fibre.ToSingle()))), 0.99, 1.001);
    }

    [Fact]
    public void Most_tracts_run_the_whole_bar_and_air_has_no_segment()
    {
        IReadOnlyList<FittedSegment> segments = ((MesoFtFit)Fitted.Value.Fit).Segments;
        int[][] tracts = [.. segments.Where(segment => segment.Tract > 0).GroupBy(segment => segment.Tract, (_, tract) => tract.Select(segment => Grid.Locate(segment.Row).I).ToArray())];

        Assert.True(tracts.Count(tract => Math.Abs(tract[0] - tract[^1]) > 20) > tracts.Length / 2);
        Assert.Equal(Enumerable.Range(0, Grid.VoxelCount).Where(InBar), segments.Select(segment => segment.Row).Distinct().Order());
        Assert.All(segments, segment =>
        {
            Vec3 offset = (Grid.ToVoxel(new(segment.CentreRas.X, segment.CentreRas.Y, segment.CentreRas.Z)) - Grid.ToVoxel(Grid.CenterRas(segment.Row))).Abs();
            Assert.True(offset is { X: < 0.501, Y: < 0.501, Z: < 0.501 });
        });
    }

    [Fact]
    public void A_saved_fit_predicts_new_directions_and_counts_the_same_k()
    {
        GradientTable other = Synthetic.Table(seed: 9);
        IFit fit = Fitted.Value.Fit, loaded = FitFolder.Load(Saved(Fitted.Value)).Fit;
        RegionValues predicted = loaded.Predict(other);
        double[] errors = [.. from row in Enumerable.Range(0, Grid.VoxelCount) where InBar(row) from n in Enumerable.Range(0, other.Count) select predicted[row][n] - Truth(other, n)];

        Assert.Equal(fit.Predict(other).Values, predicted.Values);
        Assert.InRange(Math.Sqrt(errors.Average(error => error * error)), 0, Sigma / 2);
        Assert.Equal(5 * ((MesoFtFit)fit).Segments.Count + 2 * Enumerable.Range(0, Grid.VoxelCount).Count(InBar), loaded.DegreesOfFreedom);
    }

    [Fact]
    public void A_damaged_table_of_segments_is_named()
    {
        Dictionary<string, byte[]> files = Saved(Fitted.Value);
        files[SegmentTable.FileName] = [.. files[SegmentTable.FileName], .. "1,2,3\n"u8];

        Assert.Contains("segments.csv: the file is damaged", Assert.Throws<BadInputException>(() => FitFolder.Load(files).Fit).Message);
    }

    [Fact]
    public void The_result_follows_the_seed_and_not_the_threads()
    {
        static IReadOnlyList<FittedSegment> Segments(int seed, int threads) => ((MesoFtFit)Fit(600, new() { Seed = seed, Threads = threads }).Fit).Segments;
        IReadOnlyList<FittedSegment> first = Segments(1, 1);

        Assert.Equal(first, Segments(1, 4));
        Assert.NotEqual(first, Segments(2, 1));
    }

    [Fact]
    public void A_fit_stopped_while_fibres_form_explains_every_voxel()
    {
        using var stop = new CancellationTokenSource();
        void StopHalfway(FitProgress progress)
        {
            if (progress.Stage == "annealing, 50%")
            {
                stop.Cancel();
            }
        }

        FitResult result = Fit(1500, new() { Stop = stop.Token, Progress = StopHalfway });
        float[] s0 = result.Map("s0");

        // The chain is still hot, so the values are rough. A voxel left empty would have none.
        Assert.True(result.Report.StoppedEarly);
        Assert.All(Enumerable.Range(0, Grid.VoxelCount).Where(InBar), row => Assert.InRange(s0[row], 0.5 * S0, 1.5 * S0));
    }

    [Fact]
    public void Priced_changes_match_a_plain_recomputation()
    {
        var field = new Field(new(Bar, Bar.Gradients, RegionValues.Gather(Bar.Image, Region.Whole(Grid)), Sigma), new());
        var trial = new SignalChange(field);
        var draws = new Draws(1, 0, 0);
        Voxel voxel = field.Voxels[7];
        (voxel.Precision, voxel.Fractions) = (0.5f, new(0.3f, 0.1f));
        field.Refresh(voxel);
        for (int step = 0; step < 60; step++)
        {
            var state = new SegmentState { Direction = Vector3.Normalize(draws.Normal()), Parallel = 1 + draws.Uniform(), Perpendicular = draws.Uniform(), Weight = 0.3f + 0.7f * draws.Uniform() };
            double before = PlainEnergy(field, voxel), price;
            switch (step % 3)
            {
                case 0:
                    price = trial.Add(voxel, state);
                    voxel.Segments.Add(new(state, voxel));
                    break;
                case 1:
                    price = trial.Replace(voxel.Segments[0], state);
                    voxel.Segments[0].State = state;
                    break;
                default:
                    price = trial.Remove(voxel.Segments[0]);
                    voxel.Segments.RemoveAt(0);
                    break;
            }

            trial.Keep();
            Assert.Equal(PlainEnergy(field, voxel) - before, price, 0.2);
        }
    }

    [Fact]
    public void Strain_is_the_bending_energy_of_global_tracking()
    {
        var energies = new Energies(0.5f, 1);
        var voxel = new Voxel(0, 0, 0, 0);
        const float Half = SegmentState.HalfLength;
        SegmentState first = new() { Direction = Vector3.UnitX }, turned = new() { Direction = Vector3.Normalize(new(3, 1, 0)) };
        turned.Centre = Half * (first.Direction + turned.Direction);
        Vector3 middle = turned.Centre / 2;
        float bend = (Vector3.DistanceSquared(Half * first.Direction, middle) + Vector3.DistanceSquared(turned.Centre - Half * turned.Direction, middle)) / (Half * Half);

        Assert.Equal(bend / (energies.AngleSpread * energies.AngleSpread), energies.Strain(first, 1, new(new(turned, voxel), 0)), 1e-3);
    }

    /// <summary>Half the squared residual at the best S0, in double precision.</summary>
    private static double PlainEnergy(Field field, Voxel voxel)
    {
        GradientTable table = Bar.Gradients;
        double Signal(SegmentState s, int n) => s.Weight * Plain(
            table, n, new(s.Direction.X, s.Direction.Y, s.Direction.Z), s.Parallel * 1e-3, s.Perpendicular * 1e-3, voxel.Fractions.Axonal, voxel.Fractions.Restricted);
        double[] model = [.. Enumerable.Range(0, table.Count).Select(n => voxel.Segments.Sum(segment => Signal(segment.State, n)))];
        float[] target = SegmentSignal.Floats(field.Target(voxel))[..table.Count].ToArray();
        double scale = model.Zip(target, (m, y) => m * y).Sum() / model.Sum(m => m * m);
        return model.Zip(target, (m, y) => Math.Pow(y - scale * m, 2)).Sum() / 2;
    }

    private static double Plain(GradientTable table, int n, Vec3 fibre, double parallel, double perpendicular, double axonal, double restricted)
    {
        double b = table.BValues[n], along = Math.Pow(table.DirectionsRas[n].Dot(fibre), 2);
        return restricted + axonal * Math.Exp(-b * parallel * along) + (1 - axonal - restricted) * Math.Exp(-b * (parallel * along + perpendicular * (1 - along)));
    }

    private static double Truth(GradientTable table, int n) => S0 * Plain(table, n, Fibre, Parallel, Perpendicular, Axonal, 0);

    private static bool InBar(int voxel) => Grid.Locate(voxel).J is > 0 and < 4;

    private static Scan MakeBar()
    {
        GradientTable low = Synthetic.Table(), high = Synthetic.Table(unweighted: 0, b: 2000, seed: 2);
        var table = new GradientTable([.. low.BValues, .. high.BValues], [.. low.DirectionsRas, .. high.DirectionsRas]);
        var noise = new Normal(0, Sigma, new Random(3));
        float[] Volume(int n) => [.. Enumerable.Range(0, Grid.VoxelCount).Select(voxel => (float)double.Hypot((InBar(voxel) ? Truth(table, n) : 0) + noise.Sample(), noise.Sample()))];
        return new(new(Grid, [.. Enumerable.Range(0, table.Count).Select(Volume)]), table, []);
    }

    private static FitResult Fit(int proposals, FitControl control) => FitRunner.Run(
        Bar, Region.Whole(Grid), new() { Model = "mesoft", Sigma = Sigma, Options = new Dictionary<string, string> { ["proposals"] = $"{proposals}" } }, control);

    private static Dictionary<string, byte[]> Saved(FitResult result) => FitFolder.Files(result).ToDictionary(file => file.Name, file =>
    {
        using var stream = new MemoryStream();
        file.Write(stream);
        return stream.ToArray();
    });
}
