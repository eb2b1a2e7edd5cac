using System.Text.RegularExpressions;
using Blockhead.Formats;

namespace Blockhead.Cohorts;

/// <summary>Rewrites a sheet's numbers as the command line takes them. What is no number is left for that to refuse.</summary>
/// <param name="commaIsDecimal">Known for a sheet with semicolons, which is what spreadsheets write where that is so.</param>
internal sealed partial class SheetNumbers(bool commaIsDecimal)
{
    public string Number(string column, string cell) => IsAmbiguous(cell)
        ? throw new BadInputException($"The {column} {NumberText.Quote(cell)} could have a decimal comma or a thousands separator. Write it with a decimal point, or with neither.")
        : WithPoint(cell);

    /// <summary>Whole numbers between commas, spaces or semicolons. A column of single ones with gaps comes from pandas as 3.0.</summary>
    public static string Labels(string cell) => string.Join(',', ZeroFraction().Replace(cell, "").Split([',', ' ', ';'], StringSplitOptions.RemoveEmptyEntries));

    /// <summary>Six numbers between commas, or between spaces or semicolons, where they may have decimal commas.</summary>
    public static string Corners(string cell)
    {
        string[] words = cell.Split([' ', ';'], StringSplitOptions.RemoveEmptyEntries);
        return string.Join(',', (words.Length == 6 ? words.Select(word => word.Trim(',')) : cell.Split(',', StringSplitOptions.TrimEntries)).Select(WithPoint));
    }

    /// <summary>Whether a carried column is all numbers, so that it can have the decimal points of the table that it goes into.</summary>
    public bool AreNumbers(IEnumerable<string> cells) => cells.All(cell => Sheet.IsMissing(cell) || (!IsAmbiguous(cell) && NumberText.TryParse(WithPoint(cell)) is not null));

    public static string WithPoint(string cell) => cell.Replace(',', '.').Replace('\u2212', '-') is var text && NumberText.TryParse(text) is not null ? text : cell;

    private bool IsAmbiguous(string cell) => !commaIsDecimal && Thousands().IsMatch(cell);

    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Thousands();

    [GeneratedRegex("(?<=^-?[0-9]+)[.,]0{1,2}$")]
    private static partial Regex ZeroFraction();
}
