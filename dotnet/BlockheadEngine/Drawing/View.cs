using Blockhead.Imaging;

namespace Blockhead.Drawing;

/// <summary>A standard view of a head, as an onlooker sees it: never mirrored.</summary>
/// <param name="Across">The directions at the picture's left and right, such as "AP".</param>
/// <param name="Down">Those at its top and bottom.</param>
internal sealed record View(string Caption, string Across, string Down)
{
    public static View Left { get; } = new("From the left", "AP", "SI");

    public static View Right { get; } = new("From the right", "PA", "SI");

    public static View Front { get; } = new("From the front", "RL", "SI");

    public static View Top { get; } = new("From above", "LR", "AP");

    public static IReadOnlyList<View> All { get; } = [Left, Right, Front, Top];

    /// <summary>By rows: rightwards, downwards, and away from the onlooker.</summary>
    public Mat3 Axes => new(Towards(Across[1]), Towards(Down[1]), Towards(Across[1]).Cross(Towards(Down[1])));

    private static Vec3 Towards(char letter) => "RASLPI".IndexOf(letter, StringComparison.Ordinal) is var place ? Vec3.Zero.With(place % 3, place < 3 ? 1 : -1) : default;
}
