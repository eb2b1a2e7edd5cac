namespace Blockhead.Formats;

/// <summary>A named number for each point of each line.</summary>
internal sealed record PointValues(string Name, float[][] Lines);
