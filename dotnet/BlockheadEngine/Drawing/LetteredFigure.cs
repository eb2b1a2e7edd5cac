namespace Blockhead.Drawing;

/// <summary>A picture as inline SVG, with the letter of a direction at each edge. Sizes are in SVG units, from the picture's top left corner.</summary>
/// <param name="Across">The directions at the left and at the right, such as "RL".</param>
/// <param name="Down">Those at the top and at the bottom.</param>
internal sealed record LetteredFigure(string DataUri, double Width, double Height, string Across, string Down, string Caption)
{
    public const string Meaning = "R right, L left, A anterior, P posterior, S superior, I inferior";

    private const double Border = 18;

    /// <param name="overlay">SVG that is clipped to the picture.</param>
    /// <param name="marks">SVG that may lie in the border.</param>
    public string ToHtml(string overlay = "", string marks = "") => $"""
        <figure style="--width:{Width + 2 * Border:F0}"><svg width="{Width + 2 * Border:F0}" viewBox="{-Border} {-Border} {Width + 2 * Border:F1} {Height + 2 * Border:F1}" role="img" aria-label="{Html.Escape(Caption)}">
        <svg width="{Width:F2}" height="{Height:F2}"><image width="{Width:F2}" height="{Height:F2}" preserveAspectRatio="none" href="{DataUri}"/>{overlay}</svg>
        <g class="letters"><text x="{-Border / 2}" y="{Height / 2 + 4:F0}">{Across[0]}</text><text x="{Width + Border / 2:F0}" y="{Height / 2 + 4:F0}">{Across[1]}</text>
        <text x="{Width / 2:F0}" y="-5">{Down[0]}</text><text x="{Width / 2:F0}" y="{Height + 14:F0}">{Down[1]}</text></g>{marks}
        </svg><figcaption>{Html.Escape(Caption)}</figcaption></figure>
        """;
}
