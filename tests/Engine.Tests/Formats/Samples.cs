using System.IO.Compression;
using System.Text;
using Blockhead.Formats;
using Blockhead.Imaging;

namespace Blockhead.Tests.Formats;

/// <summary>Small images, and a folder to write files in.</summary>
internal sealed class Samples : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("blockhead données ");

    public static VoxelGrid Oblique { get; } = new(4, 3, 2, Mat3.Rotation(new(0.3, -0.5, 0.2)) * Mat3.Diagonal(1, 2, 3.5), new(10, -20, 30));

    /// <summary>Each sample is its place in the file, with the volumes last.</summary>
    public static Image Ramp(VoxelGrid grid, int volumes) =>
        new(grid, [.. Enumerable.Range(0, volumes).Select(v => Enumerable.Range(v * grid.VoxelCount, grid.VoxelCount).Select(i => (float)i).ToArray())]);

    public static byte[] Nifti(Image image, bool gzip = false) => Bytes(stream => NiftiWriter.Write(stream, image, gzip));

    public static byte[] Gzip(byte[] bytes) => Bytes(stream =>
    {
        using var gzip = new GZipStream(stream, CompressionLevel.Optimal);
        gzip.Write(bytes);
    });

    public static byte[] Bytes(Action<Stream> write)
    {
        var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }

    public static void AssertNear(Vec3 expected, Vec3 actual, double tolerance = 1e-9) => Assert.True((expected - actual).Length < tolerance, $"{expected} is not {actual}");

    public static void AssertSameImage(Image expected, Image actual, double tolerance = 1e-4)
    {
        Assert.Equal(expected.Volumes.Count, actual.Volumes.Count);
        Assert.All(expected.Volumes.Zip(actual.Volumes), pair => Assert.True(pair.First.AsSpan().SequenceEqual(pair.Second), "The samples differ."));
        Assert.Equal((expected.Grid.SizeI, expected.Grid.SizeJ), (actual.Grid.SizeI, actual.Grid.SizeJ));
        foreach (Vec3 voxel in new Vec3[] { default, new(1, 0, 0), new(0, 1, 0), new(0, 0, 1) })
        {
            AssertNear(expected.Grid.ToRas(voxel), actual.Grid.ToRas(voxel), tolerance);
        }
    }

    public static void AssertRefused(string cause, Func<object> read) => Assert.Contains(cause, Assert.Throws<BadInputException>(read).Message);

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        string path = Path.Combine(folder.FullName, name);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    public void Dispose() => folder.Delete(recursive: true);
}
