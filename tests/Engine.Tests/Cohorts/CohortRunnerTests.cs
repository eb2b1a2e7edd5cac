using Blockhead.Cohorts;
using Blockhead.Fitting;

namespace Blockhead.Tests.Cohorts;

/// <summary>One real fit stands in for every subject's, since these tests are of what is fitted when.</summary>
public sealed class CohortRunnerTests : CohortFiles
{
    private static readonly Lazy<FitResult> Tensor = new(() => Synthetic.FitTensor(Synthetic.Scan(10), 10));

    private readonly CohortFolder folder;
    private Action<Subject> duringFit = _ => { };

    public CohortRunnerTests()
    {
        folder = new(At("out"));
        Touch("a.nii", "a.bval", "a.bvec", "b.raw");
        Write("b.nhdr", "NRRD0005\ndata file: b.raw\n");
        Write("list.csv", "subject,dwi,status\na,a.nii,\"ill, \"\"very\"\"\"\nb,b.nhdr,well\n");
    }

    [Theory]
    [InlineData("a.nii", "a")]
    [InlineData("a.bvec", "a")]
    [InlineData("b.raw", "b")]
    public void A_change_of_content_is_fitted_again(string file, string name)
    {
        Assert.Equal("ab", Run());
        Assert.Equal("", Run());

        Write(file, "other");
        Assert.Equal(name, Run());
    }

    [Fact]
    public void Only_options_that_change_the_result_count()
    {
        Run(new() { ["sigma"] = "3" });
        File.Move(At("b.nhdr"), At("moved.nhdr"));
        Write("list.csv", "subject,dwi\na,a.nii\nb,moved.nhdr");

        Assert.Equal("", Run(new() { ["sigma"] = "3.0", ["threads"] = "1", ["seed"] = "1", ["model"] = "blocks", ["shape"] = "auto" }));
        Assert.Equal("ab", Run(new() { ["sigma"] = "3", ["seed"] = "2" }));
        Assert.Equal("ab", Run(new() { ["sigma"] = "3", ["seed"] = "2" }, force: true));
    }

    [Fact]
    public void A_failure_keeps_the_earlier_fit_but_not_its_row()
    {
        Run();
        byte[] earlier = File.ReadAllBytes(At("out/fits/a/report.json"));
        duringFit = subject => _ = subject.Name == "a" ? throw new InvalidOperationException("broken") : 0;

        Assert.Equal("b", Run(new() { ["seed"] = "2" }));
        Assert.Equal(earlier, File.ReadAllBytes(At("out/fits/a/report.json")));
        Assert.Equal(["failed", "done"], Column("status"));
        Assert.Equal(["", "tensor"], Column("model"));
        Assert.Equal(["ill, \"very\"", "well"], Column("subject_status"));
        Assert.Contains("broken", Column("reason")[0], StringComparison.Ordinal);
    }

    [Fact]
    public void A_fit_that_the_batch_did_not_make_is_never_replaced()
    {
        folder.Claim();
        FitFolder.Save(Tensor.Value, At("out/fits/a"), replace: false);
        Write("out/fits/b/notes.txt");

        Assert.Equal("", Run(force: true));
        Assert.Equal(["failed", "failed"], Column("status"));
        Assert.Throws<BadInputException>(new CohortFolder(Home).Check);
    }

    [Fact]
    public void A_fit_that_lost_a_file_is_not_done()
    {
        Run();
        File.Delete(At("out/fits/b/fa.nii.gz"));

        Assert.Equal("b", Run());
    }

    [Fact]
    public void A_subject_that_another_run_holds_is_left_to_it()
    {
        folder.Claim();
        using (folder.TryLock(Read("list.csv")[0]))
        {
            Assert.Equal("b", Run());
            Assert.Equal(["pending", "done"], Column("status"));
        }

        Assert.Equal("a", Run());
    }

    [Fact]
    public void A_dangling_link_is_named()
    {
        File.Delete(At("a.nii"));
        File.CreateSymbolicLink(At("a.nii"), "annex/content");

        Assert.Equal("b", Run());
        Assert.Contains("annex/content", Column("reason")[0], StringComparison.Ordinal);
    }

    [Fact]
    public void A_task_that_left_no_outcome_is_gathered_as_failed()
    {
        folder.Claim();
        List<Subject> subjects = Read("list.csv");
        var submission = new Submission(At("out/slurm/1"));
        submission.Save(new(folder.Root, false, subjects, [new(Status.Pending), new(Status.Pending)]));
        submission.Record(1, new CohortRunner(folder, Save, force: false).Fit(submission.Load().Subjects[1]));

        submission.Gather(task => $"task-{task}.log");

        Assert.Equal(["failed", "done"], Column("status"));
        Assert.Contains("task-0.log", Column("reason")[0], StringComparison.Ordinal);
    }

    private void Save(Subject subject, string key) => FitFolder.Save(
        Tensor.Value with { Report = Tensor.Value.Report with { Inputs = new Dictionary<string, string> { [FitKey.Input] = key } } }, folder.FitOf(subject), replace: true);

    /// <summary>Returns the names of those that were fitted.</summary>
    private string Run(Dictionary<string, string>? shared = null, bool force = false)
    {
        string fitted = "";
        var runner = new CohortRunner(folder, (subject, key) =>
        {
            duringFit(subject);
            Save(subject, key);
            fitted += subject.Name;
        }, force);
        List<Subject> subjects = Read("list.csv", shared);
        folder.Check();
        folder.Claim();
        runner.Run(subjects, [.. subjects.Select(runner.Survey)], _ => { }, CancellationToken.None);
        return fitted;
    }

    private string[] Column(string heading)
    {
        Sheet table = Sheet.Read(folder.Table, cells => cells.Contains(heading), [])!;
        return [.. table.Rows.Select(row => row.Cells[Array.IndexOf(table.Headings, heading)])];
    }
}
