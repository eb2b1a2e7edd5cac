using Blockhead.Anatomy;

namespace Blockhead.Tests.Anatomy;

public sealed class BundleChoiceTests
{
    private static readonly Atlas Names = new("names", [.. BundleNames.Known.Select(name => new AtlasBundle(name, () => []))], () => throw new InvalidOperationException());

    [Theory]
    [InlineData("cst_l", "CST_L")]
    [InlineData(" uf ; af_R,UF_L", "AF_R UF_L UF_R")]
    [InlineData("cc_m*", "CC_MAJOR CC_MINOR")]
    [InlineData("SLF?_L", "SLF1_L SLF2_L SLF3_L")]
    [InlineData("*arcuate*", "AF_L AF_R")]
    [InlineData("left fornix", "FX_L")]
    [InlineData("Cerebellum", "CB_L CB_R ICP_L ICP_R MCP SCP VERMIS")]
    public void Names_pairs_patterns_and_groups_are_read_in_any_case(string choice, string chosen) =>
        Assert.Equal(chosen.Split(' '), BundleChoice.Of(Names, choice).Select(bundle => bundle.Name.Short));

    [Fact]
    public void All_is_more_than_the_usual_set()
    {
        Assert.Equal(106, BundleChoice.Of(Names, "ALL").Length);
        Assert.InRange(BundleChoice.Of(Names, BundleChoice.Usual).Length, 23, 50);
    }

    [Theory]
    [InlineData("AF_L,CTS_L", "'CTS_L'. Did you mean CST_L")]
    [InlineData("uncinate", "Did you mean UF_L or UF_R?")]
    [InlineData("comissure", "Did you mean commissure?")]
    [InlineData("zzzzzz*", "'zzzzzz*'. Its groups are")]
    [InlineData(",", "no bundle or group ''")]
    public void An_unknown_word_is_refused_with_what_is_near(string choice, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => BundleChoice.Of(Names, choice)).Message);
}
