using System.Runtime.InteropServices;
using Blockhead.Imaging;

namespace Blockhead.Formats.Tracts;

/// <summary>What VTK's legacy and XML formats share. Arrays are held as doubles, in which any point index is exact.</summary>
internal static class VtkData
{
    public const int MaxBytes = 1 << 30;

    /// <param name="type">As <see cref="SampleFormat.Named"/> has it.</param>
    public static double[] Numbers(byte[] stored, string type, bool bigEndian, string name)
    {
        double[] As<T>(Func<T, double> convert)
            where T : unmanaged
        {
            (SampleFormat.Named(type)! with { BigEndian = bigEndian }).ToMachineOrder(stored);
            return Array.ConvertAll(MemoryMarshal.Cast<byte, T>(stored).ToArray(), value => convert(value));
        }

        return type switch
        {
            "int8" => As<sbyte>(value => value),
            "uint8" => As<byte>(value => value),
            "int16" => As<short>(value => value),
            "uint16" => As<ushort>(value => value),
            "int32" or "uint32" => As<int>(value => value),
            "int64" or "uint64" => As<long>(value => value),
            "float32" => As<float>(value => value),
            "float64" => As<double>(value => value),
            _ => throw new BadInputException($"{name}: the type {NumberText.Quote(type)} is not an integer or a real number."),
        };
    }

    /// <param name="ends">Where each line's indices end in <paramref name="connectivity"/>.</param>
    /// <param name="space">The file's SPACE mark. Fibre bundles without one are in RAS, by SlicerDMRI's convention.</param>
    public static IEnumerable<Vec3[]> Lines(double[] points, double[] connectivity, IEnumerable<double> ends, string? space, string name)
    {
        int sign = space switch
        {
            null or "RAS" => 1,
            "LPS" => -1,
            _ => throw new BadInputException($"{name}: the space {NumberText.Quote(space)} is not RAS or LPS."),
        };
        Vec3 Point(double index) => index >= 0 && index < points.Length / 3 && 3 * (int)index is var at
            ? new(sign * points[at], sign * points[at + 1], points[at + 2])
            : throw new BadInputException($"{name}: a line uses point {index}, but the file has {points.Length / 3} points.");

        int start = 0;
        foreach (double end in ends)
        {
            yield return end >= start && end <= connectivity.Length
                ? Array.ConvertAll(connectivity[start..(int)end], Point)
                : throw new BadInputException($"{name}: the offsets of the lines are damaged.");
            start = (int)end;
        }
    }
}
