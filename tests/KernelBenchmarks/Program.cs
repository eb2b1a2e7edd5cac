// Times the kernels and the machine's limits on one core. Given a file name, it also writes the figures there as JSON.
using System.Text.Json;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Blockhead.Benchmarks;
using Perfolizer.Horology;

Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithEvaluateOverhead(false)
    .WithIterationTime(TimeInterval.FromMilliseconds(100)).WithWarmupCount(1).WithIterationCount(7);
IConfig config = ManualConfig.CreateMinimumViable().AddJob(job).WithOptions(ConfigOptions.DisableLogFile)
    .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "results"));
Dictionary<string, double> nanoseconds = BenchmarkRunner.Run([typeof(Limits), typeof(Kernels)], config).SelectMany(summary => summary.Reports).ToDictionary(
    report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name,
    report => report.ResultStatistics?.Median ?? throw new InvalidOperationException($"{report.BenchmarkCase.DisplayInfo} failed."));

double operationRate = Limits.Operations / nanoseconds[nameof(Limits.MultiplyAdd)], byteRate = Limits.Bytes / nanoseconds[nameof(Limits.ReadMemory)];
string figures = JsonSerializer.Serialize(
    new
    {
        Limits.VectorBits,
        Gigaflops = 2 * Lanes.Count * operationRate,
        GigabytesPerSecond = byteRate,
        Kernels = new Kernels().Work.Select(work => new
        {
            work.Description,
            Nanoseconds = nanoseconds[work.Method],
            ArithmeticShare = work.Operations / nanoseconds[work.Method] / operationRate,
            MemoryShare = work.Bytes / nanoseconds[work.Method] / byteRate,
        }),
    },
    JsonSerializerOptions.Web);
Console.WriteLine(figures);
if (args is [var path])
{
    File.WriteAllText(path, figures);
}
