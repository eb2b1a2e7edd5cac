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
        "");
}
