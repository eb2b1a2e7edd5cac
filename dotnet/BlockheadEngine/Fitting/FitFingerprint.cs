using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Blockhead.Imaging;
using Blockhead.Models.Blocks;

namespace Blockhead.Fitting;

/// <summary>Names what is being fitted by its content. File names, threads and the time limit play no part.</summary>
internal static class FitFingerprint
{
    public const int Length = 16;

    public static string Of(Scan scan, Region? region, FitSettings settings, int seed)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        void Add<T>(params ReadOnlySpan<T> values)
            where T : unmanaged
        {
            hash.AppendData(BitConverter.GetBytes(values.Length));
            hash.AppendData(MemoryMarshal.AsBytes(values));
        }

        VoxelGrid grid = scan.Grid;
        Add(grid.SizeI, grid.SizeJ, grid.SizeK, seed);
        Add(grid.VoxelToRas.Row0, grid.VoxelToRas.Row1, grid.VoxelToRas.Row2, grid.OriginRas);
        Add<double>([settings.Sigma ?? 0, .. scan.Gradients.BValues]);
        Add<Vec3>([.. scan.Gradients.DirectionsRas]);
        Add<int>(region?.Voxels);
        Add<byte>(Encoding.UTF8.GetBytes(string.Join('\n', settings.Check().Options.All.Select(option => $"{option.Key}={option.Value}").Prepend(settings.Model))));

        using var initial = new MemoryStream();
        ModelJson.Write(initial, new(settings.InitialBlocks, Gain: null));
        Add<byte>(initial.ToArray());
        foreach (float[] volume in scan.Image.Volumes)
        {
            Add<float>(volume);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset())[..Length];
    }
}
