using System.IO.Enumeration;

namespace Blockhead.Anatomy;

/// <summary>Reads <c>--bundles</c>: names, pairs, patterns and groups between commas, in any letter case.</summary>
internal static class BundleChoice
{
    public const string Usual = "default", All = "all";

    private const int MostSuggestions = 4;

    /// <summary>In the order of their short names.</summary>
    public static AtlasBundle[] Of(Atlas atlas, string choice)
    {
        string[] words = choice.Split([',', ';'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        BundleName[] names = [.. atlas.Bundles.Select(bundle => bundle.Name)];
        if (words.DefaultIfEmpty("").FirstOrDefault(word => !names.Any(name => Matches(name, word))) is { } unknown)
        {
            string[] near = [.. Near(names, unknown)];
            throw new BadInputException(
                $"The atlas has no bundle or group '{unknown}'. {(near.Length > 0 ? $"Did you mean {string.Join(" or ", near)}? " : "")}"
                + $"Its groups are {string.Join(", ", names.SelectMany(Groups).Distinct())}; 'blockhead atlas list' shows the names, with a folder after it for an atlas of your own.");
        }

        return [.. atlas.Bundles.Where(bundle => words.Any(word => Matches(bundle.Name, word))).OrderBy(bundle => bundle.Name.Short, StringComparer.OrdinalIgnoreCase)];
    }

    public static IEnumerable<string> Groups(BundleName name) =>
        ((string[])[All, name.IsUsual ? Usual : "", name.Side == Side.Neither ? "" : name.Side.ToString().ToLowerInvariant(), name.Group]).Where(group => group.Length > 0);

    /// <summary>A pattern is tried on the short name and the words alone, since "C*" should not take the cerebellum by its group.</summary>
    private static bool Matches(BundleName name, string word) => word.AsSpan().ContainsAny('*', '?')
        ? FileSystemName.MatchesSimpleExpression(word, name.Short) || (word.StartsWith('*') && !word.Contains('_', StringComparison.Ordinal) && FileSystemName.MatchesSimpleExpression(word, name.Words))
        : Groups(name).Concat([name.Short, name.Pair, name.Words, name.InAtlas]).Contains(word, StringComparer.OrdinalIgnoreCase);

    /// <summary>Those whose words hold it, or else those that are a slip or two away.</summary>
    private static IEnumerable<string> Near(BundleName[] names, string word)
    {
        string plain = word.ToUpperInvariant();
        (string Name, int Slips)[] ranked =
        [
            .. names.Select(name => (name.Short, plain.Length > 3 && name.Words.Contains(plain, StringComparison.OrdinalIgnoreCase) ? 0 : ((string[])[name.Short, name.Pair, name.Words]).Min(text => Slips(plain, text.ToUpperInvariant())))),
            .. names.SelectMany(Groups).Distinct().Select(group => (group, Slips(plain, group.ToUpperInvariant()))),
        ];
        int fewest = ranked.Min(entry => entry.Slips);
        return ranked.Where(entry => entry.Slips == fewest && fewest <= 1 + word.Length / 3).Select(entry => entry.Name).Take(MostSuggestions);
    }

    /// <summary>Letters to add, drop, change or swap with a neighbour.</summary>
    private static int Slips(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0 ? i + j : Math.Min(cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1), 1 + Math.Min(cost[i - 1, j], cost[i, j - 1]));
                cost[i, j] = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] ? Math.Min(cost[i, j], cost[i - 2, j - 2] + 1) : cost[i, j];
            }
        }

        return cost[a.Length, b.Length];
    }
}
