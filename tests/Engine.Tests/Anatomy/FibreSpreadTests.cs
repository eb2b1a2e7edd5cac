using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Tests.Anatomy;

public class FibreSpreadTests
{
    private static readonly VoxelGrid Grid = Heads.Grid(5, spacing: 2);
    private static readonly int[] Rows = Region.Whole(Grid).Voxels;
    private static readonly Vec3 First = Synthetic.Fibre, Second = First.Perpendicular();

    [Theory]
    [InlineData(1, 30, 1000.0)]
    [InlineData(0.5, 30, 1000.0)]
    [InlineData(0.5, 60, 3000.0)]
    [InlineData(1, 20, 500.0, 1000.0, 2500.0)]
    [InlineData(0.5, 20, 500.0, 1000.0, 2500.0)]
    public void A_fibre_in_any_direction_has_its_share_as_its_amount(double share, int directions, params double[] shells)
    {
        static Vec3 FibreAt(Vec3 ras) => (ras + First).Unit();
        var spread = new FibreSpread(Heads.Of(Grid, Heads.Table(directions, shells), ras => [share * FibreAt(ras)]), new());
        foreach (int row in Rows)
        {
            Vec3 ras = Grid.CenterRas(row), fibre = FibreAt(ras);
            Assert.Equal(share, spread.Along(row, -fibre), 0.08 * share);
            Assert.InRange(spread.Along(row, fibre.Perpendicular()), 0, 0.01);
            Assert.InRange(Heads.Degrees(fibre, spread.Lobe(ras, (fibre + 0.3 * fibre.Perpendicular()).Unit())), 0, 4);
        }
    }

    [Theory]
    [InlineData(30, 1000.0)]
    [InlineData(30, 1000.0, 3000.0)]
    public void A_right_angled_crossing_splits_into_its_two_fibres(int directions, params double[] shells)
    {
        var spread = new FibreSpread(Heads.Of(Grid, Heads.Table(directions, shells), _ => [0.6 * First, 0.4 * Second]), new());
        PeaksMap peaks = spread.Peaks(new());

        // A crossing is partly taken for isotropic tissue, most of all at a low b.
        Assert.InRange(spread.Along(0, First), 0.42, 0.62);
        Assert.InRange(spread.Along(0, Second), 0.24, 0.42);
        Assert.InRange(spread.Along(0, First.Cross(Second)), 0, 0.01);
        Assert.InRange(Heads.Degrees(First, peaks[0, 0]), 0, 4);
        Assert.InRange(Heads.Degrees(Second, peaks[0, 1]), 0, 4);
        Assert.InRange(spread.FibreNear(Vec3.Zero, -Second + 0.2 * First).Fibre.Dot(-Second), 0.99, 1);
    }

    [Fact]
    public void Noise_in_isotropic_tissue_gives_little_and_beyond_the_tissue_there_is_nothing()
    {
        var spread = new FibreSpread(Heads.Of(Grid, Heads.Table(30, 1000), _ => [], sigma: 50), new());

        Assert.InRange(Rows.Average(row => spread.Along(row, First)), 0, 0.05);
        Assert.InRange(Rows.Average(row => spread.FibreNear(Grid.CenterRas(row), First).Trust), 0, 0.15);
        Assert.Equal((Vec3.Zero, 0), spread.FibreNear(new(100, 0, 0), First));
    }

    [Fact]
    public void Amounts_do_not_depend_on_the_thread_count()
    {
        Head head = Heads.Of(Grid, Heads.Table(30, 1000), _ => [0.5 * First], sigma: 50);
        (FibreSpread one, FibreSpread many) = (new(head, Threads.One), new(head, new() { MaxDegreeOfParallelism = 4 }));
        Assert.Equal(Rows.Select(row => one.Along(row, First)), Rows.Select(row => many.Along(row, First)));
    }
}
