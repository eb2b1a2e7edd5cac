using System.Globalization;
using System.Text.RegularExpressions;
using Blockhead.Drawing;

namespace Blockhead.Tests.Drawing;

public class LineChartTests
{
    [Theory]
    [InlineData(0, 0.8, "0.0 0.2 0.4 0.6 0.8")]
    [InlineData(0.6, 1.2, "0.6 0.8 1.0 1.2")]
    [InlineData(-3, 12, "−5 0 5 10 15")]
    [InlineData(0, 0, "0 1")]
    [InlineData(1, 1, "1.0000 1.0005")]
    [InlineData(0, 3e-9, "0 1e-9 2e-9 3e-9")]
    public void AnAxisCoversItsValuesInRoundSteps(double lowest, double highest, string labels)
    {
        double[] ticks = Ticks.Around(lowest, highest);
        Assert.Equal(labels, string.Join(' ', ticks.Select(Ticks.Format(ticks[1] - ticks[0]))));
    }

    [Fact]
    public void ValuesLieOnTheirRulesAndBlanksAreGaps()
    {
        string chart = LineChart.Of("FA", ("start", "end"), [0, 0.8], [(Colour.White, [0.2, 0.8, double.NaN, double.NaN, 0.4])]);
        static double Number(Group group) => double.Parse(group.Value, CultureInfo.InvariantCulture);
        Dictionary<double, string> rules = Regex.Matches(chart, """d="M\S+ (\S+)h\d+"/><text[^>]*>([^<]*)""").ToDictionary(rule => Number(rule.Groups[1]), rule => rule.Groups[2].Value);
        MatchCollection steps = Regex.Matches(Regex.Match(chart, """class="line".* d="(.*?)"/>""").Groups[1].Value, @"([ML])([\d.]+) ([\d.]+)");
        Assert.Equal(["M 0.2", "L 0.8", "M 0.4"], steps.Select(step => $"{step.Groups[1]} {rules[Number(step.Groups[3])]}"));
        Assert.Equal(4, (Number(steps[2].Groups[2]) - Number(steps[0].Groups[2])) / (Number(steps[1].Groups[2]) - Number(steps[0].Groups[2])), 0.01);
    }
}
