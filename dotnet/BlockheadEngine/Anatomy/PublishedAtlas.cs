using System.Security.Cryptography;

namespace Blockhead.Anatomy;

/// <summary>An atlas that others publish. Its terms are not ours, so it is downloaded on request and never shipped.</summary>
/// <param name="Address">Of its folder, at one commit.</param>
internal sealed record PublishedAtlas(string Name, string Address, IReadOnlyList<(string Name, string Sha256)> Files, string Terms)
{
    public static PublishedAtlas Default { get; } = new(
        "hcp1065",
        "https://raw.githubusercontent.com/frankyeh/data-atlas/bf5afab9b2405f076b1acdf4706c9688525eb713/ICBM152_adult/",
        [
            ("ICBM152_adult.tt.gz", "481d62767b77e4196ff74dcbc444b0cf302d9e86bdd7fc7a92ffcbc13e0adc93"),
            ("ICBM152_adult.tt.gz.txt", "20d9ca860c4395fa8d1c4296eef35cc3d7773ad7742800ec90f074c266769125"),
            ("ICBM152_adult.fib.gz", "c6b39bbbbbee090d070e26c8b1b9fb943e89eeca19ec6f133d88ca9bd461ed99"),
        ],
        """
        The HCP1065 atlas has 106 bundles and a template in ICBM 2009a space. It comes from DSI Studio's
        repository frankyeh/data-atlas, and Blockhead's licence does not cover it.

        Terms: that repository states no licence. The author's site, frankyeh/Brain-Data, offers the HCP1065 tracts
        under CC BY-SA 4.0, and the template under the WU-Minn HCP Open Access Data Use Terms. That these files are
        that atlas is our inference. Read those terms before you use the files or pass them on.

        Credit: F.-C. Yeh (2022); Yeh et al., NeuroImage 178:57 (2018). The scans behind it came in part from the
        WU-Minn Consortium of the Human Connectome Project (principal investigators David Van Essen and Kamil Ugurbil;
        1U54MH091657). Its funders were the 16 NIH Institutes and Centers that support the NIH Blueprint for
        Neuroscience Research, and the McDonnell Center for Systems Neuroscience at Washington University.
        """);

    public static IReadOnlyList<PublishedAtlas> All { get; } = [Default];

    public static string Names => string.Join(", ", All.Select(atlas => atlas.Name));

    public static PublishedAtlas? Named(string name) => All.FirstOrDefault(atlas => atlas.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public static PublishedAtlas Find(string name) => Named(name) ?? throw new BadInputException($"There is no atlas named '{name}'. The published ones are: {Names}.");

    public static bool Matches(byte[] content, string sha256) => Convert.ToHexStringLower(SHA256.HashData(content)) == sha256;
}
