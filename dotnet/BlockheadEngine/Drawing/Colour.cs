using Blockhead.Imaging;

namespace Blockhead.Drawing;

/// <summary>An sRGB colour. Its text is CSS.</summary>
internal readonly record struct Colour(byte Red, byte Green, byte Blue)
{
    /// <summary>Okabe and Ito's palette, which colour-blind readers can tell apart.</summary>
    private static readonly Colour[] Palette = [new(0, 114, 178), new(230, 159, 0), new(0, 158, 115), new(204, 121, 167), new(86, 180, 233), new(213, 94, 0), new(240, 228, 66)];

    /// <summary>Five even stops along viridis.</summary>
    public static IReadOnlyList<Colour> Ramp { get; } = [new(68, 1, 84), new(59, 82, 139), new(33, 145, 140), new(94, 201, 98), new(253, 231, 37)];

    public static Colour White => new(255, 255, 255);

    public static Colour Outside => new(233, 236, 239);

    /// <summary>The palette darkens each time it comes round. Rank 0 is no fit.</summary>
    public static Colour OfRank(int rank) => rank == 0 ? Grey(0.55) : Palette[(rank - 1) % Palette.Length].Towards(default, 1 - Math.Pow(0.55, (rank - 1) / Palette.Length));

    /// <summary>The usual code: red left-right, green front-back, blue up-down. A little white keeps blue visible on black.</summary>
    public static Colour OfDirection(Vec3 ras) => new Colour(Level(Math.Abs(ras.X)), Level(Math.Abs(ras.Y)), Level(Math.Abs(ras.Z))).Towards(Grey(1), 0.1);

    /// <param name="shares">Red, green and blue from 0 to 1.</param>
    public static Colour Of(Vec3 shares) => new(Level(shares.X), Level(shares.Y), Level(shares.Z));

    /// <summary>Grey where it has none of its own.</summary>
    public static Colour Of(Surface surface) => surface.Colour is { } shares ? Of(shares) : OfRank(0);

    public static Colour Grey(double share) => new(Level(share), Level(share), Level(share));

    public static Colour OnRamp(double share)
    {
        double place = Math.Clamp(share, 0, 1) * (Ramp.Count - 1);
        int stop = Math.Min((int)place, Ramp.Count - 2);
        return Ramp[stop].Towards(Ramp[stop + 1], place - stop);
    }

    public override string ToString() => $"#{Red:x2}{Green:x2}{Blue:x2}";

    public Colour Towards(Colour other, double share)
    {
        byte Mix(byte from, byte to) => Level(double.Lerp(from, to, share) / 255);
        return new(Mix(Red, other.Red), Mix(Green, other.Green), Mix(Blue, other.Blue));
    }

    private static byte Level(double share) => (byte)Math.Round(255 * Math.Clamp(share, 0, 1));
}
