using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Blockhead.Compute;

/// <summary>Ways to share out work that never use more threads than they are allowed.</summary>
internal static class Threads
{
    public static ParallelOptions One => new() { MaxDegreeOfParallelism = 1 };

    /// <summary>Calls <paramref name="work"/> with the start and end of each run of <paramref name="length"/> items. The runs do not depend on the thread count.</summary>
    public static void ForEachRun(int count, int length, ParallelOptions parallel, Action<int, int> work) =>
        Parallel.For(0, (int)(((long)count + length - 1) / length), parallel, run => work(run * length, run * length + Math.Min(length, count - run * length)));

    /// <summary>Calls <paramref name="work"/> for each index in turn as threads come free, which suits items of very different sizes. Bad input arrives unwrapped.</summary>
    public static void ForEach(int count, ParallelOptions parallel, Action<int> work)
    {
        try
        {
            Parallel.ForEach(Partitioner.Create(Enumerable.Range(0, count), EnumerablePartitionerOptions.NoBuffering), parallel, work);
        }
        catch (AggregateException error) when (error.InnerException is BadInputException refusal)
        {
            ExceptionDispatchInfo.Throw(refusal);
        }
    }

    /// <summary>Does <paramref name="main"/> on this thread and <paramref name="side"/> on another, or afterwards if only one is allowed. Failures arrive unwrapped.</summary>
    public static void Both(int threads, Action main, Action side)
    {
        if (threads < 2)
        {
            main();
            side();
            return;
        }

        ExceptionDispatchInfo? failure = null;
        var helper = new Thread(() =>
        {
            try
            {
                side();
            }
            catch (Exception error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
            }
        });
        helper.Start();
        try
        {
            main();
        }
        finally
        {
            helper.Join();
        }

        failure?.Throw();
    }
}
