using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>Which fast searches are run, and which of them gives the fit.</summary>
internal sealed class SearchPlan(FitProblem problem, IReadOnlyList<Block> initial, int maxBlocks, bool cuboids, FitControl control) : IDisposable
{
    // Enough blocks to tell whether a region is a few solids in air.
    private const int PilotBlocks = 16;

    // A pilot in air that needs more blocks than this may have begun badly.
    private const int FewBlocks = 3;

    private readonly Bricks bricks = Bricks.Of(problem.Region);
    private readonly List<IDisposable> onDevice = [];

    /// <summary>A search that has been run but not finished.</summary>
    /// <param name="inTissue">Null to choose the background.</param>
    public FastSearch Search(bool? inTissue)
    {
        if (inTissue ?? !BackgroundChoice.BordersAir(problem))
        {
            return Run(Start(inTissue: true, initial));
        }

        FastSearch search = Start(inTissue: false, initial);
        bool done = search.Pilot(PilotBlocks);
        if (inTissue is null && BackgroundChoice.BackgroundWouldPay(search.Canvas))
        {
            // Blocks shaped to stand in for a background make a poor start, unless there is no time for another.
            return Run(Start(inTissue: true, control.Stop.IsCancellationRequested ? search.Blocks() : initial));
        }

        if (search.BlockCount > FewBlocks && !control.Stop.IsCancellationRequested)
        {
            // One dim block can span a hollow shape, and the rest then patch it for ever.
            FastSearch rival = Start(inTissue: false, initial);
            rival.KeepsInside = true;
            bool rivalDone = rival.Pilot(PilotBlocks);
            (search, done) = rival.Merit < search.Merit ? (rival, rivalDone) : (search, done);
        }

        return done && search.BlockCount <= maxBlocks ? search : Run(search);
    }

    /// <summary>A search that has not been run.</summary>
    public FastSearch Start(bool inTissue, IReadOnlyList<Block> blocks) =>
        control.Gpu is { } gpu ? StartOn(gpu, inTissue, blocks) : new(new SimdCanvas(problem, bricks, inTissue), blocks, maxBlocks, cuboids, control);

    /// <summary>Frees what the searches hold on a GPU.</summary>
    public void Dispose() => onDevice.ForEach(canvas => canvas.Dispose());

    private static FastSearch Run(FastSearch search)
    {
        search.Run();
        return search;
    }

    /// <summary>Kept apart, so that a fit on the processor never loads ILGPU.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private FastSearch StartOn(Gpu gpu, bool inTissue, IReadOnlyList<Block> blocks)
    {
        var canvas = new GpuCanvas(problem, bricks, inTissue, gpu);
        onDevice.Add(canvas);
        return new(canvas, blocks, maxBlocks, cuboids, control);
    }
}
