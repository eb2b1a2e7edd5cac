using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Tests.Anatomy;

public sealed class LabAtlasTests : AtlasFiles
{
    private static readonly VoxelGrid Grid = new(12, 12, 12, 2 * Mat3.Identity, Vec3.Zero);

    [Fact]
    public void Files_name_the_bundles_and_directions_are_known_only_near_their_lines()
    {
        WriteImage("fa.nii.gz");
        WriteLine("loop_L.tck", new(4, 4, 0));
        Touch("._loop_L.tck", "README.md");

        Atlas atlas = Atlas.ReadFolder(Home + Path.DirectorySeparatorChar);
        Volume template = atlas.Template();

        Assert.Equal((Path.GetFileName(Home), "Left loop"), (atlas.Name, Assert.Single(atlas.Bundles).Name.Words));
        (int near, int far) = (Grid.IndexOf(2, 2, 5), Grid.IndexOf(10, 10, 5));
        Assert.InRange(template[near][FibreImage.Known], 0.4, 1);
        Assert.InRange(template[far][FibreImage.Known], 0, 0.01);
        Assert.Equal(0.5 * FibreImage.SizeOfOneFibre, template[far][FibreImage.Size], 1e-6);
    }

    [Fact]
    public void A_folder_that_is_no_atlas_is_told_why()
    {
        WriteLine("far.tck", new(400, 0, 0));
        Assert.Contains("1 streamline files and 0 images", Refusal(() => Atlas.ReadFolder(Home)));
        WriteImage("fa.nii.gz");
        Assert.Contains("streamlines miss this image", Refusal(Atlas.ReadFolder(Home).Template));
        Touch("FAR.trk");
        Assert.Contains("two bundles are named", Refusal(() => Atlas.ReadFolder(Home)));
        WriteImage("t1.nii.gz");
        Assert.Contains("2 images", Refusal(() => Atlas.ReadFolder(Home)));
    }

    private void WriteImage(string name)
    {
        using FileStream stream = File.Create(At(name));
        NiftiWriter.Write(stream, new Image(Grid, [[.. Enumerable.Repeat(0.5f, Grid.VoxelCount)]]), gzip: true);
    }

    private void WriteLine(string name, Vec3 start)
    {
        using FileStream stream = File.Create(At(name));
        TckWriter.Write(stream, [[start, start + new Vec3(0, 0, 22)]]);
    }
}
