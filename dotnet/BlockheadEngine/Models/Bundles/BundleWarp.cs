using System.Numerics;
using Blockhead.Anatomy;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>
/// Fits one bundle to the scan. A smooth warp of its own shifts, thickens and turns it until its lines run along the scan's fibres,
/// while a prior holds it near its definition. Fibres that cross it play no part.
/// </summary>
internal sealed class BundleWarp
{
    /// <summary>In mm, between the warp's nodes.</summary>
    private const double Spacing = 7;

    /// <summary>So many lines sample the bundle, in chords of so many steps.</summary>
    private const int MostLines = 160, ChordSteps = 2;

    private const int Steps = 3;

    /// <summary>A node with this many chords counts by half. Beyond that, it does not matter how many example lines there are.</summary>
    private const double HalfChords = 1;

    /// <summary>The anchor is strong: a small error in direction, followed for long, would carry the bundle into its neighbour.</summary>
    private static readonly Smoothness Smoothness = new(Anchor: 0.02, Stretch: 0.02, Bend: 0.5);

    private readonly Chord[] chords;

    private BundleWarp(Vec3[][] lines)
    {
        Warp = Warp.Around(lines.SelectMany(line => line), Spacing, margin: Spacing / 2);
        chords =
        [
            .. from line in EvenSpread.Of([.. Enumerable.Range(0, lines.Length)], MostLines).Select(index => lines[index])
               from chord in Enumerable.Range(0, (line.Length - 1) / ChordSteps)
               let start = line[chord * ChordSteps]
               let end = line[(chord + 1) * ChordSteps]
               where start != end
               select new Chord { Start = start, End = end, From = Warp.CornersOf(start), To = Warp.CornersOf(end) },
        ];
        var counts = new Volume(Warp.Lattice, 1);
        Array.ForEach(chords, chord => counts.Add(0.5 * (chord.Start + chord.End), [1]));
        foreach (ref Chord chord in chords.AsSpan())
        {
            chord.Share = 1 / (counts.At(0.5 * (chord.Start + chord.End)) + HalfChords);
        }
    }

    public Warp Warp { get; }

    /// <param name="stop">Ends the fit where it stands.</param>
    public static Warp Fit(Vec3[][] lines, FibreSpread spread, CancellationToken stop)
    {
        var fit = new BundleWarp(lines);
        for (int step = 0; step < Steps && !stop.IsCancellationRequested; step++)
        {
            fit.Step(spread);
        }

        return fit.Warp;
    }

    /// <summary>Adds a push to the nodes around a chord's end, and its opposite to those around its start.</summary>
    private static void Turn(in Chord chord, Vector3 push, Vector3[] sums)
    {
        for (int corner = 0; corner < Corners.Count; corner++)
        {
            sums[chord.To.Voxels[corner]] += chord.To.Weights[corner] * push;
            sums[chord.From.Voxels[corner]] -= chord.From.Weights[corner] * push;
        }
    }

    /// <summary>A chord's misfit is the part of its direction that lies across the lobe.</summary>
    private void Step(FibreSpread spread)
    {
        (Vector3[] forces, float[] diagonal) = (new Vector3[Warp.Shifts.Length], new float[Warp.Shifts.Length]);
        foreach (ref Chord chord in chords.AsSpan())
        {
            Vec3 start = chord.Start + Vec3.Of(Warp.Gather(Warp.Shifts, chord.From)), end = chord.End + Vec3.Of(Warp.Gather(Warp.Shifts, chord.To)), along = end - start;
            (Vec3 fibre, double trust) = spread.FibreNear(start, along);
            Vec3 across = along - along.Dot(fibre) * fibre;
            (chord.Fibre, chord.Stiffness) = (fibre.ToSingle(), (float)(chord.Share * trust / Math.Max(along.Dot(along), 1)));
            Turn(chord, -chord.Stiffness * across.ToSingle(), forces);
            for (int corner = 0; corner < Corners.Count; corner++)
            {
                diagonal[chord.From.Voxels[corner]] += chord.Stiffness * chord.From.Weights[corner] / Corners.Count;
            }
        }

        Warp.Step(forces, AddStiffness, diagonal, Smoothness, damping: 0);
    }

    private void AddStiffness(Vector3[] shifts, Vector3[] sums)
    {
        foreach (ref readonly Chord chord in chords.AsSpan())
        {
            Vector3 change = Warp.Gather(shifts, chord.To) - Warp.Gather(shifts, chord.From);
            Turn(chord, chord.Stiffness * (change - Vector3.Dot(change, chord.Fibre) * chord.Fibre), sums);
        }
    }

    private struct Chord
    {
        public Vec3 Start, End;
        public Corners From, To;
        public double Share;
        public Vector3 Fibre;
        public float Stiffness;
    }
}
