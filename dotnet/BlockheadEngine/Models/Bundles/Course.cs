using Blockhead.Anatomy;
using Blockhead.Imaging;

namespace Blockhead.Models.Bundles;

/// <summary>Where a bundle's profile starts and ends, such as "lateral, inferior" and "medial, superior".</summary>
internal readonly record struct Course(string Start, string End)
{
    private const string Joint = " to ";

    /// <summary>A second direction is named where the bundle runs this share as far that way.</summary>
    private const double SecondDirection = 0.75;

    public static Course None => new("", "");

    /// <summary>Two sides run as mirror images, so for them left and right become lateral and medial.</summary>
    /// <param name="span">From the start to the end, in RAS.</param>
    public static Course Of(Vec3 span, Side side)
    {
        string[][] words = [side switch { Side.Left => ["lateral", "medial"], Side.Right => ["medial", "lateral"], _ => ["left", "right"] }, ["posterior", "anterior"], ["inferior", "superior"]];
        int[] axes = [.. Enumerable.Range(0, 3).OrderByDescending(axis => Math.Abs(span[axis]))];
        string Where(int sign) => string.Join(", ", axes[..(Math.Abs(span[axes[1]]) >= SecondDirection * Math.Abs(span[axes[0]]) ? 2 : 1)].Select(axis => words[axis][sign * span[axis] > 0 ? 1 : 0]));
        return span == Vec3.Zero ? None : new(Where(-1), Where(1));
    }

    public static Course Parse(string text) => text.Split(Joint) is [var start, var end] ? new(start, end) : None;

    public override string ToString() => this == None ? "" : Start + Joint + End;
}
