using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Blockhead.Formats;

namespace Blockhead.Tests.Formats;

public sealed class MatFileTests
{
    /// <summary>By the tens digit of a matrix's type.</summary>
    private static readonly Type[] Types = [typeof(double), typeof(float), typeof(int), typeof(short), typeof(ushort), typeof(byte)];

    public static byte[] Matrix<T>(string name, params T[] values) where T : struct =>
        [.. MemoryMarshal.AsBytes<int>([10 * Array.IndexOf(Types, typeof(T)), 1, values.Length, 0, name.Length + 1]), .. Encoding.ASCII.GetBytes(name), 0, .. MemoryMarshal.AsBytes<T>(values)];

    public static byte[] Packed(params byte[][] matrices)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            Array.ForEach(matrices, matrix => gzip.Write(matrix));
        }

        return packed.ToArray();
    }

    [Fact]
    public void Every_type_of_number_is_read()
    {
        MatFile file = Open(Packed(Matrix("a", 0.5), Matrix("b", -1.5f), Matrix("c", -70_000), Matrix<short>("d", -3), Matrix<ushort>("e", 60_000), Matrix<byte>("f", 200, 7)));
        Assert.Equal([0.5f, -1.5f, -70_000, -3, 60_000, 200, 7], "abcdef".SelectMany(name => file.Numbers($"{name}")));
    }

    [Fact]
    public void A_matrix_that_is_absent_or_wrong_is_named()
    {
        MatFile file = Open(Packed(Matrix("pair", 1f, 2f), Matrix("hole", float.NaN)));
        Assert.Contains("no 'other'", Refusal(() => file.Numbers("other")));
        Assert.Contains("'pair' has the wrong size", Refusal(() => file.Numbers("pair", 3)));
        Assert.Contains("'hole'", Refusal(() => file.Numbers("hole")));
    }

    [Fact]
    public void Damage_is_refused_without_allocating_what_a_header_promises()
    {
        byte[] sound = Matrix("a", 1.0, 2.0), huge = [.. sound[..4], 255, 255, 255, 127, .. sound[8..]];
        Assert.Contains("not a MATLAB file", Refusal(() => Open(Packed(huge))));
        Assert.All([Packed(sound[..^3]), sound], bytes => Assert.StartsWith("x.mat: ", Refusal(() => Open(bytes))));
    }

    private static MatFile Open(byte[] bytes) => InputFile.Guard("x.mat", () => new MatFile(new MemoryStream(bytes), "x.mat"));

    private static string Refusal(Func<object> read) => Assert.Throws<BadInputException>(read).Message;
}
