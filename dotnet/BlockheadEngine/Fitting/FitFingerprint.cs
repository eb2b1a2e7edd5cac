using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Blockhead.Imaging;

namespace Blockhead.Fitting;

/// <summary>Names what is being fitted by its content. File names, threads and the time limit play no part.</summary>
internal static class FitFingerprint
{
    public const int Length = 16;

    public static string Of(Scan scan, Region? region, FitRequest request, int seed)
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
        Add<double>([request.Sigma ?? 0, .. scan.Gradients.BValues]);
        Add<Vec3>([.. scan.Gradients.DirectionsRas]);
        Add<int>(region?.Voxels);
        Add<byte>(Encoding.UTF8.GetBytes(string.Join('\n', request.Check().Options.All.Select(option => $"{option.Key}={option.Value}").Prepend(request.Model))));

        // Only where it changes the samples, which keeps the checkpoints of a sound scan valid.
        if (ScanSurvey.Of(scan, request.Screen).Screened.Report?.Changes is { } changes)
        {
            Add<byte>(Encoding.UTF8.GetBytes(changes));
        }

        using var initial = new MemoryStream();
        request.Start?.Write(initial);
        Add<byte>(initial.ToArray());
        request.Guides.Tracts.ToList().ForEach(tracts => tracts.Read([], line => Add<Vec3>(line)));
        foreach (float[] volume in scan.Image.Volumes)
        {
            Add<float>(volume);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset())[..Length];
    }
}
