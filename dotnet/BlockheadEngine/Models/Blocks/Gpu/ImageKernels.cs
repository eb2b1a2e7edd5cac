using Blockhead.Compute;
using Blockhead.Models.Blocks.Search;
using ILGPU;

namespace Blockhead.Models.Blocks;

/// <summary>Kernels that render blocks over the canvas, and compare the image with the data.</summary>
internal static class ImageKernels
{
    /// <summary>Returns a page's fill and loss.</summary>
    public static void Score(Index1D index, Work<Page> work)
    {
        Page page = work.Jobs[index.X / Wide.Count];
        int lane = index.X % Wide.Count;
        Judge(work.Scan, page.Brick, lane, Render(work, page, lane), new(work.Results, page.Result, lane));
    }

    /// <summary>Makes a page the canvas. Returns its fill and loss, and then the squared change in the prediction.</summary>
    public static void Commit(Index1D index, Work<Page> work)
    {
        Page page = work.Jobs[index.X / Wide.Count];
        int lane = index.X % Wide.Count;
        Resident scan = work.Scan;
        Rows image = Render(work, page, lane), old = scan.ImageOf(page.Brick, lane), results = new(work.Results, page.Result, lane);
        float oldWeight = scan.Weight(page.Brick, lane, old[0]), weight = scan.Weight(page.Brick, lane, image[0]), disturbance = 0;
        old[0] = image[0];
        for (int row = 1; row <= scan.Volumes; row++)
        {
            float change = weight * image[row] - oldWeight * old[row];
            disturbance += change * change;
            old[row] = image[row];
        }

        Judge(scan, page.Brick, lane, image, results);
        results[InspectionRow.ScoreCount] = disturbance;
    }

    /// <summary>Returns the <see cref="InspectionRow"/>s of a page: all that seeding, the gain and the choice of background need.</summary>
    public static void Inspect(Index1D index, Work<Page> work)
    {
        Page page = work.Jobs[index.X / Wide.Count];
        int lane = index.X % Wide.Count;
        Resident scan = work.Scan;
        Rows image = Render(work, page, lane), sums = image.From(1), targets = scan.TargetsOf(page.Brick, lane), results = new(work.Results, page.Result, lane);
        Judge(scan, page.Brick, lane, image, results);
        float weight = scan.Weight(page.Brick, lane, image[0]), power = 0, agreement = 0;
        for (int shell = 0; shell < scan.Shells; shell++)
        {
            int start = scan.ShellStarts[shell], end = scan.ShellStarts[shell + 1];
            float total = 0;
            for (int j = start; j < end; j++)
            {
                float sum = sums[j], predicted = weight * sum;
                total += sum;
                power += predicted * predicted;
                agreement += predicted * (targets[j] - predicted);
            }

            results[InspectionRow.MeanSums + shell] = total / (end - start);
        }

        results[InspectionRow.Power] = power;
        results[InspectionRow.Agreement] = agreement;
        FindMoments(scan, targets, results.From(InspectionRow.TargetMoments));
        FindMoments(scan, sums, results.From(InspectionRow.SumMoments));
    }

    /// <summary>As <see cref="SimdCanvas.Refresh(int)"/>. Returns the Rician deviance, and then each shell's mean target.</summary>
    public static void Refresh(Index1D index, Work<Renewal> work)
    {
        Renewal job = work.Jobs[index.X / Wide.Count];
        int lane = index.X % Wide.Count;
        Resident scan = work.Scan;
        Rows image = scan.ImageOf(job.Brick, lane), sums = image.From(1), targets = scan.TargetsOf(job.Brick, lane), y = new(scan.Observed, job.Brick * scan.Volumes, lane);
        Rows means = new(scan.ShellMeans, job.Brick * scan.Shells, lane), floors = new(scan.SignalFloors, job.Brick * scan.Shells, lane), results = new(work.Results, job.Result, lane);
        float weight = scan.Weight(job.Brick, lane, image[0]), deviance = 0;
        for (int shell = 0; shell < scan.Shells; shell++)
        {
            int start = scan.ShellStarts[shell], end = scan.ShellStarts[shell + 1];
            float power = 0, mean = means[shell], level = 0, slope = 0;
            for (int j = start; j < end; j++)
            {
                power += sums[j] * sums[j];
            }

            // In empty space the targets also reach for signal that no block covers yet.
            float missing = scan.InTissue != 0 ? 0 : MathF.Max(floors[shell] - MathF.Sqrt(power / (end - start)), 0);
            for (int step = 0; step < job.Steps; step++)
            {
                level = scan.InTissue != 0 ? mean : 0;
                float total = 0;
                for (int j = start; j < end; j++)
                {
                    float target = RicianScalar.Target(y[j], weight * sums[j] + level + missing);
                    targets[j] = target;
                    total += target;
                }

                mean = total / (end - start);
            }

            for (int j = start; j < end; j++)
            {
                deviance += RicianScalar.Loss(y[j], weight * sums[j] + level);
                targets[j] -= scan.InTissue != 0 ? mean : 0;
                slope += scan.InTissue != 0 ? targets[j] * scan.Jitter[j] : 0;
            }

            for (int j = start; j < end && slope != 0; j++)
            {
                targets[j] -= slope * scan.Jitter[j];
            }

            deviance -= slope * slope;
            means[shell] = mean;
            results[1 + shell] = mean;
        }

        results[0] = deviance;
    }

    /// <summary>Copies a voxel of the canvas to the page, and adds the page's layers in order.</summary>
    public static Rows Render<TJob>(Work<TJob> work, Page page, int lane)
        where TJob : unmanaged
    {
        Resident scan = work.Scan;
        Rows under = scan.ImageOf(page.Brick, lane), image = new(work.Scratch, page.Row, lane);
        for (int row = 0; row <= scan.Volumes; row++)
        {
            image[row] = under[row];
        }

        for (int index = 0; index < page.LayerCount; index++)
        {
            Layer layer = work.Layers[page.FirstLayer + index];
            ref FlatSolid solid = ref work.Solids[layer.Solid];
            float overlap = layer.Sign * OverlapKernels.Counted(work.Scratch, layer.Row, lane, solid.Faintest);
            if (overlap != 0)
            {
                image[0] += overlap;
                AddSignal(scan, solid.Tissue, new Rows(work.Scratch, layer.Row, lane).Vector(PatchRow.Fibre), overlap, image.From(1));
            }
        }

        return image;
    }

    private static void AddSignal(in Resident scan, FlatTissue tissue, Float3 fibre, float overlap, Rows sums)
    {
        for (int shell = 0; shell < scan.Shells; shell++)
        {
            int start = scan.ShellStarts[shell], end = scan.ShellStarts[shell + 1];
            float total = 0, slope = 0;
            for (int j = start; j < end; j++)
            {
                FlatGradient gradient = scan.Gradients[j];
                float value = overlap * tissue.Signal(gradient.B, fibre.Dot(gradient.Direction));
                sums[j] += value;
                total += value;
                slope += value * scan.Jitter[j];
            }

            float mean = total / (end - start);
            for (int j = start; j < end && scan.InTissue != 0; j++)
            {
                sums[j] -= mean + slope * scan.Jitter[j];
            }
        }
    }

    private static void Judge(in Resident scan, int brick, int lane, Rows image, Rows results)
    {
        Rows targets = scan.TargetsOf(brick, lane);
        float weight = scan.Weight(brick, lane, image[0]), loss = 0;
        for (int j = 0; j < scan.Volumes; j++)
        {
            float residual = targets[j] - weight * image[1 + j];
            loss += residual * residual;
        }

        results[InspectionRow.Fill] = image[0];
        results[InspectionRow.Loss] = loss;
    }

    /// <summary>In the order of <see cref="SeedMoments"/>.</summary>
    private static void FindMoments(in Resident scan, Rows values, Rows moments)
    {
        Float3 squares = default, products = default;
        float total = 0;
        for (int j = 0; j < scan.Volumes; j++)
        {
            Float3 g = scan.Gradients[j].Direction;
            float value = values[j], weighted = j < scan.FirstWeighted ? 0 : value;
            squares += weighted * (g * g);
            products += weighted * new Float3(g.X * g.Y, g.X * g.Z, g.Y * g.Z);
            total += value;
        }

        moments.Set(0, squares);
        moments.Set(3, products);
        moments[6] = total;
    }
}
