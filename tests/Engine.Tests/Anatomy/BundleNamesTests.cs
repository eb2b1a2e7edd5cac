using Blockhead.Anatomy;

namespace Blockhead.Tests.Anatomy;

public sealed class BundleNamesTests
{
    [Fact]
    public void The_known_names_are_distinct_and_both_sides_share_a_colour()
    {
        Assert.Equal(106, BundleNames.Known.DistinctBy(name => name.Short.ToUpperInvariant()).Count());
        Assert.Equal(106, BundleNames.Known.DistinctBy(name => name.Words).Count());
        Assert.All(BundleNames.Known.GroupBy(name => name.Pair), pair => Assert.Single(pair.DistinctBy(name => name.Colour)));
    }

    [Theory]
    [InlineData("ProjectionBrainstem_CorticospinalTractL", "CST_L", "CST", "Left corticospinal tract")]
    [InlineData("cst_right", "cst_right", "cst", "Right corticospinal tract")]
    [InlineData("L-loop", "L-loop", "loop", "Left loop")]
    [InlineData("../my bundle!", "my_bundle", "my_bundle", "my_bundle")]
    [InlineData("??", "bundle", "bundle", "bundle")]
    public void A_title_gives_a_name_that_a_file_can_have(string title, string shortName, string pair, string words)
    {
        BundleName name = BundleNames.Of(title);
        Assert.Equal((shortName, pair, words), (name.Short, name.Pair, name.Words));
    }

    [Fact]
    public void Names_that_differ_only_in_capitals_are_refused() =>
        Assert.StartsWith("lab: two bundles", Assert.Throws<BadInputException>(() => BundleNames.RequireDistinct([BundleNames.Of("arc"), BundleNames.Of("Arc")], "lab")).Message);
}
