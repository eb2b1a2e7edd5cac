using System.Text;
using Blockhead.Models.Blocks;

namespace Blockhead.Tests.Blocks;

public class ModelJsonTests
{
    private const string Minimal = """
        {"format": "blockhead-model", "version": 1, "space": "RAS", "blocks": [
          {"center": [1, 2, 3], "axes": [[1, 0, 0], [0, 1, 0], [0, 0, -1]], "size": [4, 5, 6], "s0": 290, "md": 0.0007, "fa": 0.7}]}
        """;

    [Fact]
    public void Blocks_and_gain_come_back_to_the_last_bit()
    {
        var random = new Random(1);
        var saved = new SavedBlocks([.. Enumerable.Range(0, 50).Select(_ => (random.Next(2) == 0 ? random.Cuboid() : random.Curved()) with { Importance = random.Between(0, 1e7) })], new(random.Vector(-9, 9), random.Vector(-1e-9, 1e-9)));
        using var stream = new MemoryStream();
        ModelJson.Write(stream, saved);
        stream.Position = 0;
        SavedBlocks read = ModelJson.Read(stream, "model.json");

        Assert.Equal(saved.Blocks, read.Blocks);
        Assert.Equal(saved.Gain, read.Gain);
    }

    [Fact]
    public void Left_handed_axes_describe_the_same_solid() => Assert.Equal(Imaging.Mat3.Identity, Read(Minimal).Blocks.Single().Axes);

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 99", "newer Blockhead")]
    [InlineData("RAS", "LPS", "RAS space")]
    [InlineData("\"size\"", "\"sides\"", "'size' is missing")]
    [InlineData("[4, 5, 6]", "[4, 5]", "2 entries")]
    [InlineData("[4, 5, 6]", "[4, -5, 6]", "Block 1: its size")]
    [InlineData("[0, 1, 0]", "[1, 1, 0]", "right angles")]
    [InlineData("\"s0\"", "\"bend\": [0.5, 0], \"s0\"", "passes through itself")]
    [InlineData("0.0007", "0.7", "mm²/s")]
    [InlineData("290", "\"bright\"", "not a readable")]
    [InlineData("}]}", "", "not a readable")]
    public void A_fault_is_named_with_its_file(string good, string bad, string cause)
    {
        string message = Assert.Throws<BadInputException>(() => Read(Minimal.Replace(good, bad))).Message;
        Assert.StartsWith("mine.json: ", message);
        Assert.Contains(cause, message);
    }

    private static SavedBlocks Read(string text) => ModelJson.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), "mine.json");
}
