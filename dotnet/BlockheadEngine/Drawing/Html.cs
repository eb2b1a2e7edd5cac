using System.Net;

namespace Blockhead.Drawing;

/// <summary>What all pages share. A page needs no network, script or other file.</summary>
internal static class Html
{
    public const string Disclaimer = "Research software, not a medical device.";

    /// <param name="kind">The body's class in report.css.</param>
    /// <param name="footer">HTML, as is the body.</param>
    public static string Page(string title, string kind, string body, string footer)
    {
        using var style = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream("report.css")!);
        return $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <title>Blockhead: {Escape(title)}</title><style>{style.ReadToEnd()}</style></head><body class="{kind}">
            {body}
            <footer>{footer}<br>
            Made by Blockhead {typeof(Html).Assembly.GetName().Version!.ToString(3)}. {Disclaimer}</footer>
            </body></html>

            """;
    }

    public static string Escape(string? text) => WebUtility.HtmlEncode(text ?? "");

    /// <summary>Without its folders, which may name a patient.</summary>
    public static string FileName(string path) => Escape(path.TrimEnd('/', '\\').Split('/', '\\')[^1]);

    public static string Each<T>(IEnumerable<T> items, Func<T, string> html) => string.Concat(items.Select(html));

    public static string Swatch(Colour colour) => $"""<span class="swatch" style="background:{colour}"></span>""";

    public static string Key(Colour colour, string html) => $"""<span class="key">{Swatch(colour)}{html}</span> """;

    public static string Warnings(IReadOnlyCollection<string> warnings) =>
        warnings.Count == 0 ? "" : $"""<div class="warnings"><b>Warnings</b><ul>{Each(warnings, warning => $"<li>{Escape(warning)}</li>")}</ul></div>""";

    public static string Row(IEnumerable<string> figures) => $"""<div class="row">{string.Concat(figures)}</div>""";
}
