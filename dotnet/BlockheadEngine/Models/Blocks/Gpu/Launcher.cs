using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Blockhead.Compute;
using ILGPU;
using ILGPU.Runtime;

namespace Blockhead.Models.Blocks;

/// <summary>Runs batches on the device: one upload, a launch of each kernel that has jobs, and one download. For one thread at a time.</summary>
internal sealed class Launcher(Gpu gpu, Resident scan) : IDisposable
{
    private static readonly Action<Index1D, Work<Patch>> Slab = OverlapKernels.Cover<SlabShape>, Cuboid = OverlapKernels.Cover<ExactShape>, Curve = OverlapKernels.Cover<CurvedShape>;
    private static readonly Action<Index1D, Work<Page>> Score = ImageKernels.Score, Commit = ImageKernels.Commit, Inspect = ImageKernels.Inspect;
    private static readonly Action<Index1D, Work<Renewal>> Refresh = ImageKernels.Refresh;
    private static readonly Action<Index1D, Work<Projection>> Project = EquationKernels.Project;
    private static readonly Action<Index1D, Work<Reduction>> Reduce = EquationKernels.Reduce;

    private readonly Dictionary<Delegate, long> launches = [];
    private readonly List<int> staged = [];
    private MemoryBuffer1D<int, Stride1D.Dense> tables = gpu.Allocate<int>(0);
    private MemoryBuffer1D<float, Stride1D.Dense> scratch = gpu.Allocate<float>(0), results = gpu.Allocate<float>(0);

    public static Delegate[] Kernels => [Slab, Cuboid, Curve, Score, Project, Reduce, Commit, Refresh, Inspect];

    /// <summary>How often each of the <see cref="Kernels"/> has run.</summary>
    public IReadOnlyDictionary<Delegate, long> Launches => launches;

    /// <returns>The batch's result rows.</returns>
    public Lanes[] Run(Batch batch)
    {
        if (batch.ResultRows == 0)
        {
            return [];
        }

        staged.Clear();
        Table<FlatSolid> solids = Stage(batch.Solids);
        Table<Layer> layers = Stage(batch.Layers);
        Action Prepare<TJob>(Action<Index1D, Work<TJob>> kernel, List<TJob> list)
            where TJob : unmanaged
        {
            Table<TJob> jobs = Stage(list);
            return () => Launch(kernel, list.Count, new(View(jobs), scan, View(solids), View(layers), scratch.View, results.View));
        }

        Action[] steps =
        [
            Prepare(Slab, batch.Slabs), Prepare(Cuboid, batch.Cuboids), Prepare(Curve, batch.Curves),
            Prepare(Score, batch.Scores), Prepare(Project, batch.Projections), Prepare(Reduce, batch.Reductions),
            Prepare(Commit, batch.Commits), Prepare(Refresh, batch.Renewals), Prepare(Inspect, batch.Inspections),
        ];
        Reserve(ref tables, staged.Count);
        Reserve(ref scratch, checked(batch.ScratchRows * Wide.Count));
        Reserve(ref results, checked(batch.ResultRows * Wide.Count));
        tables.View.BaseView.Send(CollectionsMarshal.AsSpan(staged));
        Array.ForEach(steps, step => step());

        Lanes[] rows = GC.AllocateUninitializedArray<Lanes>(batch.ResultRows);
        results.View.BaseView.Receive(MemoryMarshal.Cast<Lanes, float>(rows.AsSpan()));
        return rows;
    }

    public void Dispose()
    {
        tables.Dispose();
        scratch.Dispose();
        results.Dispose();
    }

    private void Launch<TJob>(Action<Index1D, Work<TJob>> kernel, int jobs, Work<TJob> work)
        where TJob : unmanaged
    {
        if (jobs > 0)
        {
            gpu.Run(kernel, jobs * Wide.Count, work);
            launches[kernel] = launches.GetValueOrDefault(kernel) + 1;
        }
    }

    /// <summary>Appends a list to the upload. A view starts at a multiple of its element's size, and is never empty.</summary>
    private Table<T> Stage<T>(List<T> list)
        where T : unmanaged
    {
        int size = Unsafe.SizeOf<T>() / sizeof(int), start = (staged.Count + size - 1) / size * size, length = Math.Max(list.Count, 1) * size;
        CollectionsMarshal.SetCount(staged, start + length);
        MemoryMarshal.Cast<T, int>(CollectionsMarshal.AsSpan(list)).CopyTo(CollectionsMarshal.AsSpan(staged)[start..]);
        return new(start, length);
    }

    private ArrayView<T> View<T>(Table<T> table)
        where T : unmanaged => tables.View.BaseView.SubView(table.Start, table.Length).Cast<T>();

    private void Reserve<T>(ref MemoryBuffer1D<T, Stride1D.Dense> buffer, int length)
        where T : unmanaged
    {
        if (buffer.Length < length)
        {
            buffer.Dispose();
            buffer = gpu.Allocate<T>(Math.Min(length + length / 2L, int.MaxValue));
        }
    }

    /// <summary>A list's place in the upload, in 32-bit words.</summary>
    private readonly record struct Table<T>(int Start, int Length);
}
