namespace Blockhead.Imaging;

/// <summary>An even sample of however many lines are added: fewer than <paramref name="most"/>, and all of them if they are that few.</summary>
internal sealed class LineSample(int most)
{
    private List<Vec3[]> lines = [];
    private long added, keepEvery = 1;

    public IReadOnlyList<Vec3[]> Lines => lines;

    public void Add(Vec3[] line)
    {
        if (added++ % keepEvery == 0)
        {
            lines.Add(line);
        }

        if (lines.Count == most)
        {
            (lines, keepEvery) = ([.. lines.Where((_, index) => index % 2 == 0)], 2 * keepEvery);
        }
    }
}
