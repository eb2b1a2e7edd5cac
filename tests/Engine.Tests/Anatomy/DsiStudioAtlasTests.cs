using System.Runtime.Intrinsics;
using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Tests.Anatomy;

public sealed class DsiStudioAtlasTests : AtlasFiles
{
    [Fact]
    public void Lines_and_fibres_are_read_into_RAS()
    {
        Atlas atlas = Atlas.ReadFolder(WriteDsiStudio("tiny"));

        Assert.Equal([("AF_L", 0), ("own", 2)], atlas.Bundles.Select(bundle => (bundle.Name.Short, bundle.Lines().Length)));
        Assert.Equal([new(8, 16, -24), new(7, 16, -24), new Vec3(7, 16, -22)], atlas.Bundles[1].Lines()[1]);
        Volume template = atlas.Template();
        var fibre = new Vec3(-0.6, 0, 0.8);
        Assert.Equal(new(8, 20, -30), template.Grid.CenterRas(1));
        Assert.True(Vector256.LessThanAll(Vector256.Abs(Vector256.Create<float>(template[1]) - FibreImage.Pack(0.5 * Mat3.Outer(fibre, fibre))), Vector256.Create(1e-5f)));
    }

    [Fact]
    public void Damaged_lines_and_a_missing_file_are_named()
    {
        string folder = WriteDsiStudio("tiny");
        string RefusalOf(byte[] lines)
        {
            File.WriteAllBytes(At("tiny/tiny.tt.gz"), lines);
            return Refusal(Atlas.ReadFolder(folder).Bundles[0].Lines);
        }

        Assert.Contains("tiny.tt.gz: the file is damaged: a line is cut short", RefusalOf(Lines(Line[..^1], 0)));
        Assert.Contains("more bundles than the 2 names", RefusalOf(Lines(Line, 2)));
        File.Delete(At("tiny/tiny.fib.gz"));
        Assert.Contains("but not tiny.fib.gz", Refusal(() => Atlas.ReadFolder(folder)));
    }

    [Fact]
    public void The_published_atlas_has_the_known_names_with_left_on_the_left()
    {
        string folder = SharedData.File("atlas_hcp1065");
        Atlas atlas = Atlas.ReadFolder(folder);

        Assert.Equal(BundleNames.Known.Select(name => name.Short).Order(), atlas.Bundles.Select(bundle => bundle.Name.Short).Order());
        Assert.Equal(10_403, atlas.Bundles.Sum(bundle => bundle.Lines().Length));
        Assert.InRange(BundleChoice.Of(atlas, "AF_L")[0].Lines().SelectMany(line => line).Average(point => point.X), -55, -30);
        Assert.Equal(AtlasStore.Digest(PublishedAtlas.Default.Name), AtlasStore.Digest(folder));
    }
}
