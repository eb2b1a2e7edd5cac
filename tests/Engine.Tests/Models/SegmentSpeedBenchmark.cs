using System.Diagnostics;
using System.Numerics;
using System.Text.Json;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.MesoFt;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace Blockhead.Tests.Models;

/// <summary>Times three ways to price a birth, for tests/benchmarks/paper_mesoft.py. It judges no time.</summary>
public class SegmentSpeedBenchmark
{
    private const int Neighbours = 4, Powers = 6, Terms = Powers * Powers;

    private static readonly GradientTable Table = Synthetic.Table(unweighted: 1, directions: 120);
    private static readonly int SeriesWidth = (Terms + Lanes.Count - 1) / Lanes.Count;

    [Fact]
    public void Times_are_written_for_the_benchmark()
    {
        string? path = Environment.GetEnvironmentVariable("BLOCKHEAD_SPEED_FILE");
        Assert.SkipWhen(path is null, "Only the companions benchmark runs this.");
        var signal = new SegmentSignal(Table);
        AlignedLanes sums = new(2 * signal.Width), changed = new(2 * signal.Width), target = new(signal.Width), coefficients = new(12 * SeriesWidth), terms = new(2 * SeriesWidth);
        SegmentSignal.Floats(target.Span)[..Table.Count].Fill(1);
        Vector3[] directions = [.. Table.DirectionsRas.Select(direction => direction.ToSingle())];
        float[] b = [.. Table.BValues.Select(value => (float)value / 1000)];

        float Vectors(SegmentState s)
        {
            signal.Add(s, 1, sums.Span, changed.Span);
            return signal.Fit(target.Span, changed.Span, 1, new(0.4f, 0), 1).Misfit;
        }

        float Plain(SegmentState s)
        {
            float overlap = 0, power = 0;
            for (int n = 0; n < b.Length; n++)
            {
                float cosine = Vector3.Dot(directions[n], s.Direction), along = b[n] * cosine * cosine;
                float model = MathF.Exp(-along * s.Parallel) * (0.4f + 0.6f * MathF.Exp((along - b[n]) * s.Perpendicular));
                (overlap, power) = (overlap + model, power + model * model);
            }

            return b.Length - overlap * overlap / power;
        }

        // One series for each of stick and tensor against the data, itself and each neighbour. The coefficients' values do not affect the time.
        float Series(SegmentState s)
        {
            Span<float> products = SegmentSignal.Floats(terms.Span);
            float along = 1 / (4 + s.Parallel), across = 1 / (4 + s.Perpendicular), first = 1;
            for (int l = 0; l < Powers; l++)
            {
                float tensor = first *= along, stick = first;
                for (int m = 0; m < Powers; m++)
                {
                    (products[l * Powers + m], products[SeriesWidth * Lanes.Count + l * Powers + m]) = (tensor *= across, stick *= 0.25f);
                }
            }

            Lanes sum = Lanes.Zero;
            for (int other = 0; other < Neighbours + 2; other++)
            {
                Span<Lanes> row = coefficients.Row(other, terms.Length);
                for (int n = 0; n < row.Length; n++)
                {
                    sum = Wide.MulAdd(row[n], terms[n], sum);
                }
            }

            return Wide.Sum(sum);
        }

        var segment = new SegmentState { Direction = Vector3.UnitX, Parallel = 1.5f, Perpendicular = 0.5f };
        Assert.Equal(Plain(segment), Vectors(segment), 1e-2);
        File.WriteAllText(path!, JsonSerializer.Serialize(new { plain = Nanoseconds(Plain, segment), vector = Nanoseconds(Vectors, segment), series = Nanoseconds(Series, segment) }));
    }

    /// <summary>The best of many short runs, some of which will not have been interrupted.</summary>
    private static double Nanoseconds(Func<SegmentState, float> price, SegmentState segment) => Enumerable.Range(0, 300).Min(_ =>
    {
        const int Calls = 500;
        long start = Stopwatch.GetTimestamp();
        for (int call = 0; call < Calls; call++)
        {
            price(segment);
        }

        return Stopwatch.GetElapsedTime(start).TotalNanoseconds / Calls;
    });
}
