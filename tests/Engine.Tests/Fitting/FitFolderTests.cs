using System.Text;
using System.Text.Json;
using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;

namespace Blockhead.Tests.Fitting;

public sealed class FitFolderTests : IDisposable
{
    private static readonly FitResult Result = Synthetic.FitTensor(Synthetic.Scan(20), 20, Region.Where(Synthetic.Grid, voxel => voxel % 3 > 0));

    private readonly string home = Directory.CreateTempSubdirectory("blockhead é ").FullName;

    private string Target => Path.Combine(home, "fit");

    public void Dispose() => Directory.Delete(home, recursive: true);

    [Fact]
    public void A_reloaded_fit_has_the_exact_grid_and_predicts_the_same()
    {
        FitFolder.Save(Result, Target, replace: false);

        foreach (SavedFit saved in new[] { FitFolder.Load(Target), FitFolder.Load(InMemory()) })
        {
            Assert.Equal(Synthetic.Grid, saved.Region.Grid);
            Assert.Equal(Result.Region.Voxels, saved.Region.Voxels);
            Assert.Equal(Result.Report.Aicc, saved.Report.Aicc);
            Assert.Equal(Result.Predicted.Values, saved.Predict(saved.Gradients).Values);
            Assert.Equal(Result.Predicted.Values, saved.ReadMap("predicted").Values);
            Assert.Equal(Entries(Target), saved.Report.Files.Order());
        }
    }

    [Fact]
    public void A_shell_that_was_not_fitted_is_refused()
    {
        SavedFit saved = FitFolder.Load(InMemory());

        Assert.Equal(14, saved.Predict(Synthetic.Table(directions: 12, b: 1010, seed: 5)).Width);
        Assert.Contains("b=3000", Refusal(() => saved.Predict(Synthetic.Table(b: 3000))));
        Assert.Contains("no direction", Refusal(() => saved.Predict(new([1000], [Vec3.Zero]))));
    }

    [Theory]
    [InlineData("report.json", "\"version\": 1", "\"version\": 2", "newer Blockhead")]
    [InlineData("report.json", "blockhead-fit", "other", "not the report")]
    [InlineData("report.json", "\"k\"", "\"q\"", "damaged")]
    [InlineData("report.json", "\"tensor\"", "null", "damaged")]
    [InlineData("report.json", "\"voxels\": 140", "\"voxels\": 141", "marks 140 voxels")]
    [InlineData("acquisition.json", "\"shape\": [", "\"shape\": [1,", "damaged")]
    [InlineData("acquisition.json", "\"bvals\"", "\"b\"", "damaged")]
    [InlineData("acquisition.json", "{", "", "damaged")]
    public void A_changed_file_is_refused_in_words(string file, string before, string after, string message)
    {
        Dictionary<string, byte[]> files = InMemory();
        files[file] = Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(files[file]).Replace(before, after));

        Assert.Contains(message, Refusal(() => FitFolder.Load(files)));
    }

    [Fact]
    public void A_missing_or_cut_map_is_named()
    {
        Dictionary<string, byte[]> files = InMemory();
        files["s0.nii.gz"] = files["s0.nii.gz"][..300];
        Assert.StartsWith("s0.nii.gz", Refusal(() => _ = FitFolder.Load(files).Fit));

        files.Remove("mask.nii.gz");
        Assert.StartsWith("mask.nii.gz", Refusal(() => FitFolder.Load(files)));
    }

    [Fact]
    public void An_earlier_fit_is_replaced_only_when_asked_and_the_users_files_stay()
    {
        FitFolder.Save(Result, Target, replace: false);
        File.WriteAllText(Path.Combine(Target, "notes.txt"), "mine");
        Directory.CreateDirectory(Path.Combine(Target, "pictures"));

        Assert.Contains("already holds a fit", Refusal(() => FitFolder.Save(Result, Target, replace: false)));
        FitFolder.Save(Result, Target + Path.DirectorySeparatorChar, replace: true, withPredicted: false);

        Assert.Equal(FitFolder.Load(Target).Report.Files.Concat(["notes.txt", "pictures"]).Order(), Entries(Target));
        Assert.DoesNotContain("predicted.nii.gz", Entries(Target));
        Assert.Equal(["fit"], Entries(home));

        File.WriteAllText(Path.Combine(Target, "predicted.nii.gz"), "mine");
        Assert.Contains("would be overwritten", Refusal(() => FitFolder.Save(Result, Target, replace: true)));
    }

    [Fact]
    public void A_subfolder_is_replaced_and_the_users_files_in_it_stay()
    {
        string parts = Path.Combine(Target, "parts");
        SaveWith("parts/a", "parts/b");
        File.WriteAllText(Path.Combine(parts, "mine"), "");

        SaveWith("parts/b", "parts/c");
        Assert.Equal(["b", "c", "mine"], Entries(parts));
        Assert.Contains("parts/mine is not part of the earlier fit", Refusal(() => SaveWith("parts/mine")));
        SaveWith("others/a");
        Assert.Equal(["mine"], Entries(parts));
        SaveWith("parts/d");
        Assert.Equal(["d", "mine"], Entries(parts));
        Assert.Equal(["parts", "report.json"], Entries(Target));
        Assert.Equal(["fit"], Entries(home));

        File.WriteAllText(Path.Combine(Target, "others"), "");
        Assert.Contains("others is not part of the earlier fit", Refusal(() => SaveWith("others/a")));
    }

    [Fact]
    public void A_subfolder_that_a_killed_save_had_moved_is_replaced()
    {
        string staged = Directory.CreateDirectory(Path.Combine(Target, ".blockhead-partial-0")).FullName;
        File.WriteAllText(Path.Combine(staged, ".moving"), "parts\nreport.json");
        File.WriteAllText(Path.Combine(staged, "report.json"), "");
        File.WriteAllText(Path.Combine(Directory.CreateDirectory(Path.Combine(Target, "parts")).FullName, "old"), "");

        SaveWith("parts/new");

        Assert.Equal(["parts", "report.json"], Entries(Target));
        Assert.Equal(["new"], Entries(Path.Combine(Target, "parts")));
    }

    [Fact]
    public void A_failed_save_leaves_the_earlier_fit_as_it_was()
    {
        FitFolder.Save(Result, Target, replace: false);
        FitFile[] failing = [new("fa.nii.gz", stream => stream.WriteByte(1)), new("md.nii.gz", _ => throw new IOException("The disk is full."))];

        Assert.Contains("disk is full", Refusal(() => new OutputFolder(Target).Write(failing, replace: true)));

        Assert.Equal(["fit"], Entries(home));
        Assert.All(InMemory(), file => Assert.Equal(file.Value, File.ReadAllBytes(Path.Combine(Target, file.Key))));
    }

    [Fact]
    public void The_early_check_refuses_what_is_not_ours_and_leaves_nothing()
    {
        FitFolder.CheckTarget(Path.Combine(Target, "deep", "er"), replace: false);
        FitFolder.CheckTarget(home, replace: false);
        Assert.Empty(Entries(home));

        string file = Path.Combine(home, "report.json");
        File.WriteAllText(file, "{}");
        Assert.Contains("does not hold a fit", Refusal(() => FitFolder.CheckTarget(home, replace: true)));
        Assert.Contains("is a file", Refusal(() => FitFolder.CheckTarget(file, replace: true)));
        Assert.Contains("is a file", Refusal(() => FitFolder.CheckTarget(Path.Combine(file, "fit"), replace: true)));
    }

    [Fact]
    public void An_empty_folder_is_filled_and_a_link_is_followed()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making a link needs a privilege on Windows.");
        string link = Directory.CreateSymbolicLink(Path.Combine(home, "link"), Directory.CreateDirectory(Target).FullName).FullName;

        FitFolder.Save(Result, link, replace: false);
        Assert.Equal(InMemory().Keys.Order(), Entries(Target));

        FitFolder.Save(Result, link, replace: true, withPredicted: false);
        Assert.DoesNotContain("predicted.nii.gz", Entries(Target));
    }

    private static string Refusal(Action action) => Assert.Throws<BadInputException>(action).Message;

    private static string[] Entries(string folder) => [.. Directory.GetFileSystemEntries(folder).Select(entry => Path.GetFileName(entry)).Order()];

    private static Dictionary<string, byte[]> InMemory() => FitFolder.Files(Result).ToDictionary(file => file.Name, file =>
    {
        using var stream = new MemoryStream();
        file.Write(stream);
        return stream.ToArray();
    });

    private void SaveWith(params string[] names)
    {
        FitReport report = Result.Report with { Files = [.. names, FitFolder.ReportFile] };
        new OutputFolder(Target).Write([.. report.Files.Select(name => new FitFile(name, stream => JsonSerializer.Serialize(stream, report, FitJson.Default.FitReport)))], replace: true);
    }
}
