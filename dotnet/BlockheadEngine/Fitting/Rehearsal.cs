using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Models.Tensor;

namespace Blockhead.Fitting;

/// <summary>
/// A build cannot precompile vector code, nor the framework's generic code, so a fit would wait for the compiler at every step.
/// Fitting a toy scan on a spare thread, and discarding the result, gets that done while the real scan is read.
/// </summary>
internal static class Rehearsal
{
    private const double Sigma = 20;

    private static readonly Tissue Tissue = new(S0: 1000, Md: 0.0008, Fa: 0.7);

    /// <summary>Calls <paramref name="read"/>, and returns when the spare thread is free again. With one thread, it only reads.</summary>
    public static Scan While(FitSettings settings, int threads, Func<Scan> read)
    {
        if (threads < 2)
        {
            return read();
        }

        // Bad input is reported at once, without waiting for the rehearsal. The source has no timer, so there is nothing to dispose of.
        var finish = new CancellationTokenSource();
        Task rehearsal = Task.Run(() => Run(settings, finish.Token));
        try
        {
            Scan scan = read();

            // In place of waiting, this thread checks the table, and rehearses what comes after the search.
            if (!rehearsal.IsCompleted)
            {
                ScanSurvey.Of(scan).CheckTable();
                Run(settings, new(canceled: true));
            }

            finish.Cancel();
            rehearsal.GetAwaiter().GetResult();
            return scan;
        }
        finally
        {
            finish.Cancel();
        }
    }

    /// <summary>Other models than the blocks take long on any scan, so the tensor stands in for them.</summary>
    public static FitResult Run(FitSettings settings, CancellationToken finish)
    {
        var toy = new FitSettings { Model = new TensorModel().Name, Sigma = settings.Sigma is null ? null : Sigma, MapFormat = settings.MapFormat };
        if (ModelCatalog.Find(settings.Model) is BlockModel)
        {
            var start = new Block(new(5, 2, 2), Mat3.Identity, new(11, 5, 5), Tissue) { Form = new() { BendY = 0.01, Roundness = 0.3 } };
            toy = toy with { Model = settings.Model, InitialBlocks = [start] };
        }

        Scan scan = TwoBundles();
        FitResult result = FitRunner.Run(scan, Region.Whole(scan.Grid), toy, new() { Threads = 1, Stop = finish });
        foreach (FitFile file in FitFolder.Files(result))
        {
            file.Write(Stream.Null);
        }

        return result;
    }

    private static Scan TwoBundles()
    {
        var grid = new VoxelGrid(6, 6, 3, 2 * Mat3.Identity, Vec3.Zero);
        Vec3[] directions = [Vec3.Zero, .. new Hemisphere(3).Directions];
        double[] bValues = Array.ConvertAll(directions, direction => 1000 * direction.Length);
        var random = new Random(1);
        var volumes = new float[directions.Length][];
        for (int volume = 0; volume < volumes.Length; volume++)
        {
            volumes[volume] = new float[grid.VoxelCount];
            for (int voxel = 0; voxel < grid.VoxelCount; voxel++)
            {
                Vec3 fibre = Mat3.Identity[grid.Locate(voxel).J < grid.SizeJ / 2 ? 0 : 2];
                volumes[volume][voxel] = (float)(Tissue.Signal(fibre, bValues[volume], directions[volume]) + Math.Sqrt(12) * Sigma * (random.NextDouble() - 0.5));
            }
        }

        return new(new(grid, volumes), new(bValues, directions), []);
    }
}
