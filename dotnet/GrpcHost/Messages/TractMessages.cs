using System.Runtime.InteropServices;
using Blockhead.Host.Service;
using Blockhead.Imaging;

namespace Blockhead.Host.Messages;

/// <summary>Streamlines from their messages.</summary>
internal static class TractMessages
{
    private const int SentPerPoint = 3 * sizeof(float), HeldPerPoint = 3 * sizeof(double), HeldPerLine = 40;

    /// <summary>Takes room for the lines before it makes them.</summary>
    public static void AddBatch(this List<Vec3[]> lines, Wire.TractBatch batch, Capacity.Lease room)
    {
        long points = batch.PointCounts.Sum(count => (long)count);
        if (points * SentPerPoint != batch.Points.Length)
        {
            throw new BadInputException($"A batch of streamlines counts {points:N0} points, but has {batch.Points.Length:N0} bytes; each point takes {SentPerPoint}.");
        }

        room.AddUpload("The streamlines", HeldPerPoint * points + (long)HeldPerLine * batch.PointCounts.Count);
        ReadOnlySpan<float> numbers = MemoryMarshal.Cast<byte, float>(batch.Points.Span);
        foreach (uint count in batch.PointCounts)
        {
            var line = new Vec3[count];
            for (int point = 0; point < line.Length; point++, numbers = numbers[3..])
            {
                line[point] = new(numbers[0], numbers[1], numbers[2]);
            }

            lines.Add(Array.TrueForAll(line, point => point.IsFinite) ? line : throw new BadInputException($"Streamline {lines.Count} (counting from 0) has a point that is not finite."));
        }
    }
}
