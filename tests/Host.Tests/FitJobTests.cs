using Blockhead.Host.Service;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;

namespace Blockhead.Host.Tests;

public class FitJobTests
{
    private static readonly Block Cube = new(Vec3.Zero, Mat3.Identity, new(2, 2, 2), new(100, 7e-4, 0.7));
    private static readonly FinishedFit Nothing = new(null!, null!, [], []);
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_fit_that_nobody_reads_finishes_and_its_latest_blocks_are_sent()
    {
        FitJob job = Start(control =>
        {
            for (int step = 1; step <= 10_000; step++)
            {
                control.Progress!(new("growing", -step, new BlockState(step == 10_000 ? [Cube, Cube] : [Cube])));
            }

            control.Progress!(new("polishing"));
        });
        await job.Work.WaitAsync(Patience, Cancel);

        List<Wire.FitResponse> sent = await job.Updates(preview: true).ToListAsync(Cancel);

        Assert.Equal(new Wire.Progress { Stage = "polishing", Aicc = -10_000, BlockCount = 2, HasPreview = true }, Assert.Single(sent, m => m.Progress is not null).Progress);
        Assert.Equal(2, sent[0].Blocks.Blocks.Count);
    }

    [Fact]
    public async Task Warnings_come_once_and_before_the_search_however_late_they_are_read()
    {
        FitJob job = Start(control =>
        {
            control.Progress!(new("tensor") { Warnings = ["The table is flipped."] });
            control.Progress!(new("growing", -1, new BlockState([Cube])));
        });
        await job.Work.WaitAsync(Patience, Cancel);

        List<Wire.FitResponse> sent = await job.Updates(preview: false).ToListAsync(Cancel);

        Assert.Equal(["tensor: The table is flipped.", "growing: "], sent.Select(message => $"{message.Progress.Stage}: {string.Concat(message.Progress.Warnings)}"));
    }

    [Fact]
    public async Task A_preview_of_very_many_blocks_comes_in_small_messages()
    {
        FitJob job = Start(control => control.Progress!(new("growing", 0, new BlockState([.. Enumerable.Repeat(Cube, 40_000)]))));

        List<Wire.FitResponse> sent = await job.Updates(preview: true).ToListAsync(Cancel);

        Assert.Equal(40_000, sent.Sum(message => message.Blocks?.Blocks.Count));
        Assert.InRange(sent.Max(message => message.CalculateSize()), 1, 3 << 20);
    }

    [Fact]
    public async Task Discarding_stops_the_fit_and_cancels_its_updates()
    {
        bool sawStop = false;
        FitJob job = Start(control => sawStop = control.Stop.WaitHandle.WaitOne(Patience));

        job.Discard();

        await Assert.ThrowsAsync<OperationCanceledException>(async () => await job.Updates(preview: false).ToListAsync(Cancel));
        await job.Work;
        Assert.True(sawStop);
    }

    private static FitJob Start(Action<FitControl> fit) => new(
        control =>
        {
            fit(control);
            return Nothing;
        },
        new(),
        new("fits", new()));
}
