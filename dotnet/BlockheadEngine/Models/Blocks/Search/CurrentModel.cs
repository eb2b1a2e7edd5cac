using System.Runtime.InteropServices;

namespace Blockhead.Models.Blocks.Search;

/// <summary>The current model: its blocks, which bricks they cover, and their image on the canvas.</summary>
internal sealed class CurrentModel(Canvas canvas)
{
    private const double ThoroughUpTo = 150;
    private const double LeastThoroughness = 0.33;

    private readonly List<Member> members = [];
    private readonly List<Member>[] covering = [.. Enumerable.Range(0, canvas.Bricks.Count).Select(_ => new List<Member>())];
    private readonly HashSet<int> stale = [];
    private readonly Sketch sketch = canvas.NewSketch();
    private int nextId;

    public Canvas Canvas => canvas;

    public IReadOnlyList<Member> Members => members;

    /// <summary>As <see cref="Member.Disturbance"/>, for each brick.</summary>
    public double[] Disturbance { get; } = new double[canvas.Bricks.Count];

    public long ParameterCount => canvas.BackgroundParameters + members.Sum(member => member.Block.ParameterCount);

    public double Aicc => Scoring.Aicc.Of(ParameterCount, canvas.SampleCount, canvas.Deviance / 2);

    /// <summary>In the units of <see cref="Aicc"/>, with the blocks charged for the noise that their voxels share.</summary>
    public double ChargedAicc => Aicc + Scoring.Aicc.Surcharge(ParameterCount - canvas.BackgroundParameters, canvas.Redundancy);

    /// <summary>With few blocks every one of them is read as a finding, and there is time to refit all that a move disturbs.</summary>
    public bool IsSmall => members.Count <= 12;

    /// <summary>In empty space a crossing is brighter than its arms, and one bright block can settle on it for good.</summary>
    public bool MayHideCrossing => !canvas.InTissue && members.Count <= 4;

    /// <summary>From 1 down to a third. Beyond some 150 blocks each is a small part of the picture, and gets less of the search's patience.</summary>
    public double Thoroughness => Math.Clamp(ThoroughUpTo / members.Count, LeastThoroughness, 1);

    public Block[] Blocks() => [.. members.Select(member => member.Block)];

    /// <summary>The blocks that share bricks with this one, the most entangled first.</summary>
    public Member[] Neighbours(Member member)
    {
        var shared = new Dictionary<int, (Member Other, int Bricks)>(64);
        foreach (int brick in member.Bricks)
        {
            foreach (Member other in covering[brick])
            {
                ref var entry = ref CollectionsMarshal.GetValueRefOrAddDefault(shared, other.Id, out _);
                entry = (other, entry.Bricks + 1);
            }
        }

        shared.Remove(member.Id);
        Member[] neighbours = [.. shared.Values.Select(entry => entry.Other)];
        double[] ranks = [.. shared.Values.Select(entry => -entry.Bricks / Math.Sqrt(entry.Other.Bricks.Length))];
        Array.Sort(ranks, neighbours);
        return neighbours;
    }

    /// <summary>Makes the edits if, against the model as it is now, they lower the loss by more than <paramref name="price"/>.</summary>
    /// <returns>The fall in the loss, or null if the edits were not made.</returns>
    public double? TryCommit(IReadOnlyList<Edit> edits, ImageChange imageChange, double price)
    {
        sketch.Clear();
        sketch.Replay(imageChange);
        double improvement = sketch.Improvement();
        if (!(improvement > price))
        {
            return null;
        }

        Commit(edits, imageChange.Covered);
        return improvement;
    }

    /// <summary>Makes the edits whatever they cost.</summary>
    public void Force(IReadOnlyList<Edit> edits)
    {
        sketch.Clear();
        List<int[]> covered = [];
        foreach (Edit edit in edits)
        {
            if (edit.Old is { } old)
            {
                sketch.Erase(old);
            }

            if (edit.New is { } block)
            {
                sketch.Draw(block);
            }

            covered.AddRange(sketch.Covered([edit]));
        }

        Commit(edits, covered);
    }

    /// <summary>Renews the Rician targets wherever the model has changed.</summary>
    public void RefreshChanged(ParallelOptions parallel)
    {
        int[] bricks = [.. stale];
        stale.Clear();
        canvas.Refresh(bricks, 1, parallel);
    }

    public void RefreshAll(ParallelOptions parallel, int steps = 1)
    {
        stale.Clear();
        canvas.Refresh([.. Enumerable.Range(0, canvas.Bricks.Count)], steps, parallel);
    }

    /// <summary>Makes the sketch the model.</summary>
    private void Commit(IReadOnlyList<Edit> edits, IReadOnlyList<int[]> covered)
    {
        for (int index = 0; index < edits.Count; index++)
        {
            Apply(edits[index], covered[index]);
        }

        IReadOnlyList<int> touched = sketch.Touched;
        double[] disturbances = sketch.Commit();
        for (int slot = 0; slot < disturbances.Length; slot++)
        {
            (int brick, double disturbance) = (touched[slot], disturbances[slot]);
            Disturbance[brick] += disturbance;
            foreach (Member member in CollectionsMarshal.AsSpan(covering[brick]))
            {
                member.Disturbance += disturbance;
            }

            stale.Add(brick);
        }
    }

    private void Apply(Edit edit, int[] covered)
    {
        Member member = edit.Member ?? new(nextId++, edit.New!);

        // Both lists ascend, and after an adjustment they are nearly the same.
        for (int before = 0, after = 0; before < member.Bricks.Length || after < covered.Length;)
        {
            int left = before < member.Bricks.Length ? member.Bricks[before] : int.MaxValue, entered = after < covered.Length ? covered[after] : int.MaxValue;
            if (left < entered)
            {
                covering[left].Remove(member);
            }
            else if (entered < left)
            {
                covering[entered].Add(member);
            }

            (before, after) = (before + (left <= entered ? 1 : 0), after + (entered <= left ? 1 : 0));
        }

        if (edit.New is null)
        {
            member.IsDeleted = true;
            members.Remove(member);
            return;
        }

        if (edit.Member is null)
        {
            members.Add(member);
        }

        (member.Block, member.Bricks) = (edit.New, covered);
    }
}
