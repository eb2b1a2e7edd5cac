using Blockhead.Anatomy;
using Blockhead.Imaging;
using Blockhead.Models.Bundles;

namespace Blockhead.Tests.Models.Bundles;

public class CourseTests
{
    [Theory]
    [InlineData(60, 5, -5, "Neither", "left to right")]
    [InlineData(0, -60, 44, "Neither", "anterior to posterior")]
    [InlineData(0, -60, 46, "Neither", "anterior, inferior to posterior, superior")]
    [InlineData(50, 0, 60, "Left", "inferior, lateral to superior, medial")]
    [InlineData(-50, 0, 60, "Right", "inferior, lateral to superior, medial")]
    [InlineData(0, 0, 0, "Left", "")]
    public void A_course_names_its_main_directions_and_reads_back(double x, double y, double z, string side, string words)
    {
        var course = Course.Of(new(x, y, z), Enum.Parse<Side>(side));

        Assert.Equal(words, course.ToString());
        Assert.Equal(course, Course.Parse(words));
    }

    [Fact]
    public void Tidied_lines_run_one_way_and_leave_out_stubs_and_strays()
    {
        Vec3[][] given =
        [
            .. Enumerable.Range(0, 5).Select(n => (Vec3[])[new(n, 0, n % 2 * 40), new(n, 0, 40 - n % 2 * 40)]),
            [Vec3.Zero], [Vec3.Zero, new(1, 0, 0)], [Vec3.Zero, new(5000, 0, 0)], [Vec3.Zero, new(double.NaN, 0, 0)],
        ];

        Assert.Equal(Enumerable.Repeat((21, 0.0, 40.0), 5), Definition.Tidied(given).Select(line => (line.Length, line[0].Z, line[^1].Z)));
        Assert.Equal(Enumerable.Repeat(40.0, 5), Definition.Tidied(given, like: new(0, 1, -1)).Select(line => line[0].Z));
    }
}
