using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Blocks.Rendering;
using Blockhead.Models.Blocks.Search;
using Blockhead.Tests.Compute;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace Blockhead.Tests.Blocks;

/// <summary>Each test does the same on a SIMD canvas and on a device's, and compares what comes back.</summary>
[Trait("Tier", "slow")]
public class GpuKernelTests
{
    public static TheoryData<string, bool> Cases => new() { { TestGpus.Emulated, false }, { TestGpus.Emulated, true }, { TestGpus.Pocl, false }, { TestGpus.Pocl, true } };

    [Theory, MemberData(nameof(TestGpus.Names), MemberType = typeof(TestGpus))]
    public void Overlaps_match(string device)
    {
        var random = new Random(1);
        using var twins = new Twins(device, inTissue: false, random.Cube(9), random);
        foreach (Block block in Enumerable.Range(0, 4).SelectMany(_ => Shapes(random)))
        {
            twins.AssertOverlap(block, exact: false, 1e-4);
            twins.AssertOverlap(block, exact: true, 1e-4);
        }
    }

    /// <summary>Faces that lie in or graze the voxels' own are where single precision could fail.</summary>
    [Theory, MemberData(nameof(TestGpus.Names), MemberType = typeof(TestGpus))]
    public void Exact_overlap_holds_for_cuboids_in_line_with_the_grid(string device)
    {
        var random = new Random(2);
        using var twins = new Twins(device, inTissue: false, Region.Whole(new(6, 6, 6, Mat3.Identity, new(-2.5, -2.5, -2.5))), random);
        foreach (double tilt in new[] { 0, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2 })
        {
            foreach (Vec3 size in new Vec3[] { new(3, 1, 2), new(1, 1, 4), new(0.4, 0.3, 0.2), new(41, 3, 2.5) })
            {
                twins.AssertOverlap(random.Cuboid() with { Center = new(0.5, 0.5, 0), Axes = Mat3.Rotation(tilt * random.Vector(-1, 1)), Size = size }, exact: true, 2e-5);
            }
        }
    }

    [Theory, MemberData(nameof(Cases))]
    public void Rendering_and_the_Rician_likelihood_match(string device, bool inTissue)
    {
        var random = new Random(3);
        using var twins = new Twins(device, inTissue, random.Cube(7), random);
        twins.AssertCanvases();
        Block[] blocks = Shapes(random);
        foreach (bool exact in new[] { false, true })
        {
            twins.Repaint(blocks, exact, steps: exact ? 3 : 1);
            twins.AssertCanvases();
        }
    }

    [Theory, MemberData(nameof(Cases))]
    public void Sketches_are_priced_and_committed_alike(string device, bool inTissue)
    {
        var random = new Random(4);
        using var twins = new Twins(device, inTissue, random.Cube(7), random);
        Block[] old = Shapes(random), fresh = Shapes(random);
        twins.Repaint(old, exact: false);
        twins.AssertSame(1e-4, canvas =>
        {
            Sketch draft = canvas.NewSketch(), model = canvas.NewSketch();
            List<double> prices = [.. old[..3].Select(draft.CostOfErasing)];
            foreach (Block block in fresh)
            {
                draft.Draw(block);
                prices.Add(draft.Improvement());
            }

            draft.Erase(fresh[1]);
            using ImageChange imageChange = draft.ChangeOf(fresh.Select(Edit.Adding));
            model.Replay(imageChange);
            return [.. prices, model.Improvement(), model.Commit().Sum()];
        });
        twins.AssertSame(0, canvas =>
        {
            Sketch sketch = canvas.NewSketch();
            Array.ForEach(fresh, sketch.Draw);
            return [.. sketch.Covered(fresh.Select(Edit.Adding)).SelectMany(bricks => bricks), .. sketch.Touched, sketch.Effort];
        });
        twins.AssertSame(1e-4, canvas => Enumerable.Range(0, canvas.Bricks.Count).Select(canvas.Loss));
        twins.Refresh();
        twins.AssertCanvases();
    }

    [Theory, MemberData(nameof(Cases))]
    public void Seeds_and_anchors_on_a_sketch_match(string device, bool inTissue)
    {
        var random = new Random(5);
        using var twins = new Twins(device, inTissue, random.Cube(6), random);
        Block[] blocks = Shapes(random);
        twins.Repaint(blocks[..3], exact: false);
        twins.AssertSame(1e-4, canvas => Enumerable.Range(0, canvas.Bricks.Count).Select(brick => Seeds.Best(Swap(canvas, blocks[0], blocks[3]), brick, 0).Score));
        twins.AssertSame(1e-4, canvas => Anchor.Of(blocks[4], Swap(canvas, blocks[0], blocks[3])).Means);
    }

    [Theory, MemberData(nameof(Cases))]
    public void Normal_equations_match(string device, bool inTissue)
    {
        var random = new Random(6);
        using var twins = new Twins(device, inTissue, random.Cube(8), random);
        foreach (bool exact in new[] { false, true })
        {
            Block[] others = Shapes(random);
            twins.Repaint(others[..2], exact);
            foreach (Block block in Shapes(random))
            {
                NormalEquations[] both = [.. twins.Both.Select(canvas => Equations(Swap(canvas, others[0], others[2]), block))];
                (NormalEquations expected, NormalEquations actual) = (both[0], both[1]);
                Assert.Equal(expected.Cost, actual.Cost, 0.1 + 1e-4 * Math.Abs(expected.Cost));

                // Each parameter is measured by its own curvature, so that the small ones count too.
                double Scale(int a) => Math.Sqrt(expected.Curvature(a, a)) + 1e-3;
                double steepest = Enumerable.Range(0, Parameter.Count).Max(a => Math.Abs(expected.Descent[a]) / Scale(a));
                for (int a = 0; a < Parameter.Count; a++)
                {
                    Assert.Equal(expected.Descent[a], actual.Descent[a], 1e-3 * steepest * Scale(a));
                    for (int b = 0; b <= a; b++)
                    {
                        Assert.Equal(expected.Curvature(a, b), actual.Curvature(a, b), 1e-3 * Scale(a) * Scale(b));
                    }
                }
            }
        }
    }

    [Theory, MemberData(nameof(TestGpus.Names), MemberType = typeof(TestGpus))]
    public void Trials_share_launches_and_get_the_answers_they_would_alone(string device)
    {
        var random = new Random(7);
        using var twins = new Twins(device, inTissue: true, random.Cube(6), random);
        Block[] blocks = [.. Shapes(random), .. Shapes(random)];
        double[] Answer(int index) => Equations(Swap(twins.Device, blocks[0], blocks[^(1 + index)]), blocks[index]).Descent;
        double[][] alone = [.. Enumerable.Range(0, blocks.Length).Select(Answer)], together = new double[blocks.Length][];
        long Projections() => twins.Device.Launches.Single(count => count.Key.Method.Name == nameof(EquationKernels.Project)).Value;
        Assert.Equal(blocks.Length, Projections());

        int next = -1;
        twins.Device.RunWorkers(blocks.Length, new(), () =>
        {
            int index = Interlocked.Increment(ref next);
            together[index] = Answer(index);
        });

        Assert.Equal(blocks.Length + 1, Projections());
        Assert.Equal(alone, together);
    }

    [Fact]
    public void A_full_batch_is_split_and_a_failed_one_reaches_every_trial()
    {
        List<int> sizes = [];
        Lanes[] Run(Batch batch)
        {
            sizes.Add(batch.Scores.Count);
            return sizes.Count > 3 ? throw new IOException("lost") : [.. batch.Scores.SelectMany(page => Enumerable.Repeat(Wide.Of(page.Brick), InspectionRow.ScoreCount))];
        }

        var scheme = new Scheme(new Random(8).Table());
        using var batcher = new Batcher(new(scheme), Run, mostScratchRows: 2 * (1 + scheme.Count));
        int next = 0;
        void Ask()
        {
            int brick = Interlocked.Increment(ref next);
            Assert.Equal(brick, batcher.Submit(batch => batch.Score(brick))[0][0]);
        }

        batcher.RunWorkers(5, awake: 1, Ask);
        Assert.Equal([2, 2, 1], sizes);
        AggregateException failure = Assert.Throws<AggregateException>(() => batcher.RunWorkers(5, awake: 2, Ask));
        Assert.Equal(5, failure.InnerExceptions.Count(inner => inner is IOException));
    }

    /// <summary>A cuboid, and one block of each kind that has its own set of equations.</summary>
    private static Block[] Shapes(Random random)
    {
        Block bent = random.Curved(), soft = random.Curved();
        return
        [
            random.Cuboid(), random.Curved(), bent with { Form = bent.Form with { Roundness = 0 } }, soft with { Form = soft.Form with { Softness = 2.5 } },
            random.Cuboid() with { Form = new(Softness: 1.5) }, random.Cuboid() with { Form = new(Roundness: 0.7) },
        ];
    }

    private static Sketch Swap(Canvas canvas, Block erased, Block drawn)
    {
        Sketch sketch = canvas.NewSketch();
        sketch.Erase(erased);
        sketch.Draw(drawn);
        return sketch;
    }

    private static NormalEquations Equations(Sketch sketch, Block block)
    {
        var equations = new NormalEquations();
        sketch.NewLinearizer().Linearize(block, null, equations);
        return equations;
    }

    private static IEnumerable<double> Numbers(Lanes lanes) => Enumerable.Range(0, Lanes.Count).Select(lane => (double)lanes.GetElement(lane));

    /// <summary>One noisy scan under a gain, on both kinds of canvas.</summary>
    private sealed class Twins : IDisposable
    {
        public Twins(string device, bool inTissue, Region region, Random random)
        {
            // One shell is exact and the other jittered.
            GradientTable exact = random.Table(), table = new([.. exact.BValues.Select((b, volume) => b > 2000 ? b + 4 * volume : b)], exact.DirectionsRas);
            RegionValues clean = BlockRenderer.Render([random.Cuboid(), random.Curved()], region, table);
            var problem = new FitProblem(null!, table, clean with { Values = [.. clean.Values.Select(value => value + (float)random.Between(5, 25))] }, 10);
            Device = new(problem, Bricks.Of(region), inTissue, TestGpus.Get(device));
            Both = [new SimdCanvas(problem, Device.Bricks, inTissue), Device];
            var gain = new Gain(Vec3.Zero, random.Vector(-0.02, 0.02));
            Array.ForEach(Both, canvas => canvas.SetGain(gain));
            Refresh();
        }

        public GpuCanvas Device { get; }

        public Canvas[] Both { get; }

        private int[] AllBricks => [.. Enumerable.Range(0, Device.Bricks.Count)];

        public void Refresh(int steps = 1) => Array.ForEach(Both, canvas => canvas.Refresh(AllBricks, steps, new()));

        public void Repaint(Block[] blocks, bool exact, int steps = 1)
        {
            Array.ForEach(Both, canvas => canvas.Repaint(blocks, exact, new()));
            Refresh(steps);
        }

        /// <param name="tolerance">A share of the largest value, or of 1 if that is more.</param>
        public void AssertSame(double tolerance, Func<Canvas, IEnumerable<double>> measure)
        {
            double[] expected = [.. measure(Both[0])], actual = [.. measure(Device)];
            double largest = expected.Max(Math.Abs);
            Assert.True(largest > 0);
            Assert.Equal(expected.Length, actual.Length);
            Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, tolerance * Math.Max(largest, 1)));
        }

        public void AssertOverlap(Block block, bool exact, double tolerance) => AssertSame(tolerance, canvas =>
        {
            var overlaps = new Lanes[canvas.Bricks.Count];
            canvas.NewSketch().Probe(Solid.Of(block, canvas.Bricks, exact), (int brick, in Lanes overlap, in Lanes _) => overlaps[brick] = overlap);
            return overlaps.SelectMany(Numbers);
        });

        public void AssertCanvases()
        {
            AssertSame(1e-5, canvas => [canvas.Deviance]);
            AssertSame(1e-4, canvas => AllBricks.Select(canvas.Loss));
            AssertSame(1e-4, canvas => canvas.ShellMeans().Values.Select(mean => (double)mean));
            AssertSame(1e-4, canvas => AllBricks.Select(brick => Seeds.Best(canvas.NewSketch(), brick, 0).Score));
            AssertSame(1e-6, canvas => GainFit.Improve(canvas).Slope.ToArray());
            AssertSame(1e-4, canvas => AllBricks.SelectMany(brick => Numbers(canvas.MeanSum(brick, 1) + canvas.NewSketch().Fill(brick) + 1f)));
        }

        public void Dispose() => Device.Dispose();
    }
}
