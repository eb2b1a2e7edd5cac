using System.Runtime.InteropServices;
using static Blockhead.Tests.Formats.MatFileTests;

namespace Blockhead.Tests.Anatomy;

/// <summary>A scratch folder, and a tiny atlas in DSI Studio's form: 2 mm voxels whose first two axes run left and back.</summary>
public abstract class AtlasFiles : ScratchFolder
{
    private static readonly float[] VoxelToRas = [-2, 0, 0, 10, 0, -2, 0, 20, 0, 0, 2, -30, 0, 0, 0, 1];

    /// <summary>From voxel (1, 2, 3), half a voxel along i and then a whole one along k.</summary>
    private protected static byte[] Line { get; } = [.. MemoryMarshal.AsBytes<int>([9, 32, 64, 96]), 16, 0, 0, 0, 0, 32];

    private protected static byte[] Lines(byte[] track, params ushort[] bundles) => Packed(Matrix("trans_to_mni", VoxelToRas), Matrix("track", track), Matrix("cluster", bundles));

    private protected static string Refusal(Func<object> read) => Assert.Throws<BadInputException>(read).Message;

    private protected string WriteDsiStudio(string folder)
    {
        Write($"{folder}/tiny.tt.gz.txt", "Association_ArcuateFasciculusL\r\nown\r\n");
        File.WriteAllBytes(At($"{folder}/tiny.tt.gz"), Lines([.. Line, .. Line], 1, 1));
        File.WriteAllBytes(At($"{folder}/tiny.fib.gz"), Packed(
        [
            Matrix("dimension", 2, 1, 1), Matrix("trans", VoxelToRas), Matrix("odf_vertices", 0, 0, 1, 0.6f, 0, 0.8f),
            .. Enumerable.Range(0, 3).SelectMany(fibre => (byte[][])[Matrix($"fa{fibre}", 0, fibre == 0 ? 0.5f : 0), Matrix<short>($"index{fibre}", 0, 1)]),
        ]));
        return At(folder);
    }
}
