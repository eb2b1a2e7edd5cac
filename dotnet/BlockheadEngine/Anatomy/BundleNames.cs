using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Blockhead.Imaging;

namespace Blockhead.Anatomy;

internal enum Side
{
    Neither,
    Left,
    Right,
}

/// <param name="Short">Names its row and its files.</param>
/// <param name="Pair">The short name without its side.</param>
/// <param name="Group">Such as "association"; empty where it is not known.</param>
/// <param name="Colour">Red, green and blue from 0 to 1, the same on both sides and in every fit.</param>
/// <param name="IsUsual">Whether it is fitted when no bundles are chosen.</param>
internal sealed record BundleName(string Short, string Words, string Pair, Side Side, string Group, Vec3 Colour, bool IsUsual)
{
    /// <summary>As its atlas has it.</summary>
    public string InAtlas { get; init; } = Short;
}

/// <summary>Our names and colours for bundles.</summary>
internal static partial class BundleNames
{
    /// <summary>Between the hues of one row of the table and the next, so that neighbours differ most. New rows must therefore go at its end.</summary>
    private const double GoldenTurn = 0.381966;

    /// <summary>By the names in the HCP1065 atlas, with * for L and R. Those with a colour are large enough for a clinical scan, and are the usual set.</summary>
    private static readonly (string Pair, string InAtlas, string Words, int? Colour)[] Table =
    [
        ("AF", "Association_ArcuateFasciculus*", "arcuate fasciculus", 0xe6492d),
        ("CG", "Association_Cingulum*_FrontalParietal", "cingulum, frontal to parietal", 0xf2c230),
        ("CG_FPH", "Association_Cingulum*_FrontalParahippocampal", "cingulum, frontal to parahippocampal", null),
        ("CG_PHP", "Association_Cingulum*_ParahippocampalParietal", "cingulum, parahippocampal to parietal", null),
        ("CG_PH", "Association_Cingulum*_Parahippocampal", "cingulum, parahippocampal", null),
        ("CG_PO", "Association_Cingulum*_Parolfactory", "cingulum, parolfactory", null),
        ("EMC", "Association_ExtremeCapsule*", "extreme capsule", null),
        ("FAT", "Association_FrontalAslantTract*", "frontal aslant tract", 0x9b59d0),
        ("ALV", "Association_HippocampusAlveus*", "alveus of the hippocampus", null),
        ("IFOF", "Association_InferiorFrontoOccipitalFasciculus*", "inferior fronto-occipital fasciculus", 0x2fa84f),
        ("ILF", "Association_InferiorLongitudinalFasciculus*", "inferior longitudinal fasciculus", 0xf58f29),
        ("MDLF", "Association_MiddleLongitudinalFasciculus*", "middle longitudinal fasciculus", 0xa0714f),
        ("PAT", "Association_ParietalAslantTract*", "parietal aslant tract", null),
        ("SLF1", "Association_Cingulum*_SuperiorLongitudinalFasciculus1", "superior longitudinal fasciculus I", null),
        ("SLF2", "Association_SuperiorLongitudinalFasciculus*_2", "superior longitudinal fasciculus II", 0x1aa6a0),
        ("SLF3", "Association_SuperiorLongitudinalFasciculus*_3", "superior longitudinal fasciculus III", 0xf59ac4),
        ("UF", "Association_UncinateFasciculus*", "uncinate fasciculus", 0xd63a9c),
        ("VOF", "Association_VerticalOccipitalFasciculus*", "vertical occipital fasciculus", null),
        ("AR", "ProjectionBasalGanglia_AcousticRadiation*", "acoustic radiation", null),
        ("CS_A", "ProjectionBasalGanglia_CorticostriatalTract*_Anterior", "anterior corticostriatal tract", null),
        ("CS_P", "ProjectionBasalGanglia_CorticostriatalTract*_Posterior", "posterior corticostriatal tract", null),
        ("CS_S", "ProjectionBasalGanglia_CorticostriatalTract*_Superior", "superior corticostriatal tract", null),
        ("ATR", "ProjectionBasalGanglia_ThalamicRadiation*_Anterior", "anterior thalamic radiation", 0x9ccc3c),
        ("PTR", "ProjectionBasalGanglia_ThalamicRadiation*_Posterior", "posterior thalamic radiation", null),
        ("STR", "ProjectionBasalGanglia_ThalamicRadiation*_Superior", "superior thalamic radiation", 0x8fa8e8),
        ("OR", "ProjectionBasalGanglia_OpticRadiation*", "optic radiation", 0x45c8e8),
        ("FX", "ProjectionBasalGanglia_Fornix*", "fornix", null),
        ("AL", "ProjectionBasalGanglia_AnsaLenticularis*", "ansa lenticularis", null),
        ("AS", "ProjectionBasalGanglia_AnsaSubthalamica*", "ansa subthalamica", null),
        ("FL", "ProjectionBasalGanglia_FasciculusLenticularis*", "lenticular fasciculus", null),
        ("FS", "ProjectionBasalGanglia_FasciculusSubthalamicus*", "subthalamic fasciculus", null),
        ("CST", "ProjectionBrainstem_CorticospinalTract*", "corticospinal tract", 0x2a5fdb),
        ("CBT", "ProjectionBrainstem_CorticobulbarTract*", "corticobulbar tract", null),
        ("CPT_F", "ProjectionBrainstem_CorticopontineTract*_Frontal", "frontal corticopontine tract", null),
        ("CPT_P", "ProjectionBrainstem_CorticopontineTract*_Parietal", "parietal corticopontine tract", null),
        ("CPT_O", "ProjectionBrainstem_CorticopontineTract*_Occipital", "occipital corticopontine tract", null),
        ("ML", "ProjectionBrainstem_MedialLemniscus*", "medial lemniscus", null),
        ("DRTT_LR", "ProjectionBrainstem_DentatorubrothalamicTract-lr", "dentatorubrothalamic tract, crossing from left to right", null),
        ("DRTT_RL", "ProjectionBrainstem_DentatorubrothalamicTract-rl", "dentatorubrothalamic tract, crossing from right to left", null),
        ("NDRTT", "ProjectionBrainstem_NonDecussatingDentatorubrothalamicTract*", "uncrossed dentatorubrothalamic tract", null),
        ("RT", "ProjectionBrainstem_ReticularTract*", "reticular tract", null),
        ("MFB", "ProjectionBrainstem_MedialForebrainBundle*", "medial forebrain bundle", null),
        ("AC_F", "Commissure_AnteriorCommissure_Frontal", "anterior commissure, frontal", null),
        ("AC_T", "Commissure_AnteriorCommissure_Temporal", "anterior commissure, temporal", null),
        ("AC_O", "Commissure_AnteriorCommissure_Occipital", "anterior commissure, occipital", null),
        ("CC_MINOR", "Commissure_CorpusCallosum_ForcepsMinor", "corpus callosum, forceps minor", 0xf07a6a),
        ("CC_BODY", "Commissure_CorpusCallosum_Body", "corpus callosum, body", 0xb8b2a8),
        ("CC_TAPETUM", "Commissure_CorpusCallosum_Tapetum", "corpus callosum, tapetum", null),
        ("CC_MAJOR", "Commissure_CorpusCallosum_ForcepsMajor", "corpus callosum, forceps major", 0xb02440),
        ("CB", "Cerebellum_Cerebellum*", "cerebellar hemisphere", null),
        ("ICP", "Cerebellum_InferiorCerebellarPeduncle*", "inferior cerebellar peduncle", null),
        ("MCP", "Cerebellum_MiddleCerebellarPeduncle", "middle cerebellar peduncle", 0x6a4fb0),
        ("SCP", "Cerebellum_SuperiorCerebellarPeduncle", "superior cerebellar peduncles", null),
        ("VERMIS", "Cerebellum_Vermis", "cerebellar vermis", null),
        ("CN2", "CranialNerve_CNII*", "optic nerve and tract", null),
        ("CN3", "CranialNerve_CNIII*", "oculomotor nerve", null),
        ("CN5", "CranialNerve_CNV*", "trigeminal nerve", null),
        ("CN7", "CranialNerve_CNVII*", "facial nerve", null),
        ("CN8", "CranialNerve_CNVIII*", "vestibulocochlear nerve", null),
    ];

    public static IReadOnlyList<BundleName> Known { get; } =
    [
        .. from row in Table
           from side in row.InAtlas.Contains('*', StringComparison.Ordinal) ? (Side[])[Side.Left, Side.Right] : [Side.Neither]
           let letter = side.ToString()[..1]
           let words = side == Side.Neither ? char.ToUpperInvariant(row.Words[0]) + row.Words[1..] : $"{side} {row.Words}"
           let colour = row.Colour is { } rgb ? new Vec3(rgb >> 16, rgb >> 8 & 255, rgb & 255) / 255 : ColourOf(Array.IndexOf(Table, row) * GoldenTurn)
           select new BundleName(side == Side.Neither ? row.Pair : $"{row.Pair}_{letter}", words, row.Pair, side, GroupOf(row.InAtlas), colour, row.Colour is not null)
           {
               InAtlas = row.InAtlas.Replace("*", letter, StringComparison.Ordinal),
           },
    ];

    /// <summary>The bundle that an atlas or a user calls so. A name that is not the HCP1065 atlas's is kept, but for what a file name cannot hold.</summary>
    public static BundleName Of(string title)
    {
        if (Known.FirstOrDefault(name => name.InAtlas == title) is { } inAtlas)
        {
            return inAtlas;
        }

        string own = Unsafe().Replace(title, "_").Trim('_', '-') is { Length: > 0 } safe ? safe : "bundle";
        Match sided = Sided().Match(own);
        (string pair, Side side) = sided.Success ? (sided.Groups["pair"].Value, sided.Groups["side"].Value[0] is 'l' or 'L' ? Side.Left : Side.Right) : (own, Side.Neither);
        BundleName name = Known.FirstOrDefault(known => known.Side == side && known.Pair.Equals(pair, StringComparison.OrdinalIgnoreCase))
            ?? new(own, side == Side.Neither ? own : $"{side} {pair}", pair, side, "", ColourOf(pair), IsUsual: true);
        return name with { Short = own, Pair = pair, InAtlas = title, IsUsual = true };
    }

    /// <summary>Names become files, and some systems do not tell capitals apart.</summary>
    public static void RequireDistinct(IEnumerable<BundleName> names, string source)
    {
        if (names.CountBy(name => name.Short, StringComparer.OrdinalIgnoreCase).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw new BadInputException($"{source}: two bundles are named '{twice}' (capitals do not count). Rename one.");
        }
    }

    private static string GroupOf(string inAtlas) => inAtlas.Split('_')[0] switch
    {
        "ProjectionBasalGanglia" or "ProjectionBrainstem" => "projection",
        "CranialNerve" => "cranial-nerve",
        var group => group.ToLowerInvariant(),
    };

    /// <summary>A clear colour that depends on the name alone.</summary>
    private static Vec3 ColourOf(string pair) => ColourOf(SHA256.HashData(Encoding.UTF8.GetBytes(pair.ToUpperInvariant()))[0] / 256.0);

    /// <param name="hue">In turns.</param>
    private static Vec3 ColourOf(double hue)
    {
        double Level(int third) => Math.Round(255 * (0.58 + 0.34 * double.CosPi(2 * (hue - third / 3.0)))) / 255;
        return new(Level(0), Level(1), Level(2));
    }

    [GeneratedRegex(@"[^\p{L}\p{N}_-]+")]
    private static partial Regex Unsafe();

    [GeneratedRegex("^(?<pair>.+)[_-](?<side>l|r|left|right)$|^(?<side>l|r|left|right)[_-](?<pair>.+)$", RegexOptions.IgnoreCase)]
    private static partial Regex Sided();
}
