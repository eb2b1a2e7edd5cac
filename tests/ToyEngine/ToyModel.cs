using System.Text.Json;
using Blockhead.Formats;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Toy;

/// <summary>A model with no blocks: the left and the right half of the region, each with one signal level. Every run takes one step towards the halves' means.</summary>
internal sealed class ToyModel : IResumableModel
{
    public const string ModelName = "toy", StateFile = "levels.json";

    public string Name => ModelName;

    public string Summary => "One signal level for each half of the region.";

    public IReadOnlyList<ModelOption> Options => [];

    public (string, IEnumerable<string>)? MainTable => ("halves", ["half", "volume", "level", "status"]);

    public IFit Fit(FitProblem problem, OptionValues options, FitControl control)
    {
        double[] before = (problem.Start as Levels)?.Values ?? [0, 0];
        var halves = new ToyFit(problem.Region, new(before));
        double Mean(int half) => halves.RowsOf(half).Average(row => problem.Observed[row].ToArray().Average());
        var after = new Levels([.. before.Select((level, half) => (level + Mean(half)) / 2)]);
        control.Progress?.Invoke(new("averaging", State: after));
        return new ToyFit(problem.Region, after);
    }

    public IFit Load(ISavedFit saved)
    {
        using Stream stream = saved.OpenFile(StateFile);
        return new ToyFit(saved.Region, (Levels)ReadState(stream, StateFile));
    }

    public IFitState ReadState(Stream stream, string name) => new Levels(JsonSerializer.Deserialize<double[]>(stream)!);

    private sealed record Levels(double[] Values) : IFitState
    {
        public string Model => ModelName;

        public int Count => Values.Length;

        public void Write(Stream stream) => JsonSerializer.Serialize(stream, Values);
    }

    private sealed class ToyFit(Region region, Levels levels) : IFit
    {
        private static readonly string[] Names = ["left", "right"];
        private static readonly Vec3[] Colours = [new(1, 0.5, 0), new(0, 0.5, 1)];

        private readonly double middle = region.Voxels.Average(voxel => region.Grid.CenterRas(voxel).X);

        public long DegreesOfFreedom => levels.Count;

        public IReadOnlyList<VoxelMap> Maps => [new("level", "The level of the voxel's half", Signal(1))];

        public IReadOnlyList<Table> Tables =>
        [
            new("halves", "One row a half", Names.Length,
            [
                new("half", "", "Which half", Text: half => Names[half]),
                new("volume", "mm3", "Volume", half => RowsOf(half).Count() * region.Grid.VoxelVolume),
                new("level", "", "Signal level", half => levels.Values[half]),
                new("status", "", "A remark that needs quoting", Text: _ => "found, \"whole\""),
            ]),
        ];

        public IReadOnlyList<Surface> Surfaces => [.. Names.Select((name, half) => Octahedron(name, half))];

        public IReadOnlyList<LineSet> LineSets => [new("link", "From one half's centre to the other's", [[Center(0), Center(1)]], [new("level", [.. levels.Values.Select(level => (float)level)])], new(1, 1, 0))];

        public IReadOnlyList<FitFile> Files => [new(StateFile, levels.Write)];

        public IFitState State => levels;

        public IEnumerable<int> RowsOf(int half) => Enumerable.Range(0, region.Count).Where(row => HalfOf(row) == half);

        public RegionValues Predict(GradientTable gradients) => Signal(gradients.Count);

        private int HalfOf(int row) => region.Grid.CenterRas(region.Voxels[row]).X < middle ? 0 : 1;

        private Vec3 Center(int half) => RowsOf(half).Aggregate(Vec3.Zero, (sum, row) => sum + region.Grid.CenterRas(region.Voxels[row])) / RowsOf(half).Count();

        private RegionValues Signal(int width) => new(region, width, [.. Enumerable.Range(0, region.Count).SelectMany(row => Enumerable.Repeat((float)levels.Values[HalfOf(row)], width))]);

        /// <summary>Its corners are 2 mm from the half's centre.</summary>
        private Surface Octahedron(string name, int half)
        {
            Vec3 center = Center(half);
            float[] corners = [.. Enumerable.Range(0, 6).SelectMany(corner => (center + (corner < 3 ? 2 : -2) * Mat3.Identity[corner % 3]).ToArray()).Select(x => (float)x)];
            int[] triangles = [0, 1, 2, 1, 3, 2, 3, 4, 2, 4, 0, 2, 1, 0, 5, 3, 1, 5, 4, 3, 5, 0, 4, 5];
            return new(name, $"The centre of the {name} half", corners, triangles, [new("level", [.. Enumerable.Repeat((float)levels.Values[half], 8)])], Colours[half]);
        }
    }
}
