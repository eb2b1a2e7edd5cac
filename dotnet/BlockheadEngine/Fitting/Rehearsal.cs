using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Tensor;

namespace Blockhead.Fitting;

/// <summary>
/// A build cannot precompile vector code, nor the framework's generic code, so a fit would wait for the compiler at every step.
/// Fitting a toy scan on a spare thread, and discarding the result, gets that done while the real scan is read.
/// </summary>
internal static class Rehearsal
{
    // White matter, with diffusivities in mm²/s.
    private const double Sigma = 20, S0 = 1000, Radial = 0.0004, Excess = 0.0012;

    /// <summary>Calls <paramref name="read"/>, and returns when the spare thread is free again. With one thread, it only reads.</summary>
    public static Scan While(FitRequest request, int threads, Func<Scan> read)
    {
        if (threads < 2)
        {
            return read();
        }

        // Bad input is reported at once, without waiting for the rehearsal. The source has no timer, so there is nothing to dispose of.
        var finish = new CancellationTokenSource();
        Task rehearsal = Task.Run(() => Run(request, finish.Token));
        try
        {
            Scan scan = read();

            // In place of waiting, this thread checks the table, and rehearses what comes after the search.
            if (!rehearsal.IsCompleted)
            {
                ScanSurvey.Of(scan, request.Screen).CheckTable();
                Run(request, new(canceled: true));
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

    /// <summary>A model without a start for this takes long on any scan, so the tensor stands in for it.</summary>
    public static FitResult Run(FitRequest request, CancellationToken finish)
    {
        IFitState? start = (ModelCatalog.Find(request.Model) as IResumableModel)?.RehearsalStart;
        var toy = new FitRequest { Model = start?.Model ?? new TensorModel().Name, Start = start, Screen = request.Screen, Sigma = request.Sigma is null ? null : Sigma, MapFormat = request.MapFormat };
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
                double cos = directions[volume][grid.Locate(voxel).J < grid.SizeJ / 2 ? 0 : 2];
                volumes[volume][voxel] = (float)(S0 * Math.Exp(-bValues[volume] * (Radial + Excess * cos * cos)) + Math.Sqrt(12) * Sigma * (random.NextDouble() - 0.5));
            }
        }

        return new(new(grid, volumes), new(bValues, directions), []);
    }
}
