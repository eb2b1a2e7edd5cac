using Blockhead.Compute;
using Blockhead.Models.Blocks.Search;
using ILGPU;

namespace Blockhead.Models.Blocks;

/// <summary>The sums of <see cref="SimdLinearizer"/>: first over each voxel's volumes, then over voxels.</summary>
internal static class EquationKernels
{
    /// <summary>
    /// Writes a voxel's weights in the equations. Returns its loss with the block and without, for the host to add up
    /// in double precision: a step is judged by a change of 0.01 in a total of millions.
    /// </summary>
    public static void Project(Index1D index, Work<Projection> work)
    {
        Projection job = work.Jobs[index.X / Wide.Count];
        int lane = index.X % Wide.Count, brick = job.Page.Brick;
        ref FlatSolid solid = ref work.Solids[job.Solid];
        Rows patch = new(work.Scratch, job.Row, lane), results = new(work.Results, job.Page.Result, lane);
        float overlap = OverlapKernels.Counted(work.Scratch, job.Row, lane, solid.Faintest), loss = 0, lossWithout = 0;
        patch[PatchRow.Live] = overlap > 0 ? 1f : 0f;
        if (overlap > 0)
        {
            Resident scan = work.Scan;
            FlatTissue tissue = solid.Tissue;
            Rows image = ImageKernels.Render(work, job.Page, lane), targets = scan.TargetsOf(brick, lane);
            float fill = image[0] + overlap, weight = scan.Weight(brick, lane, fill), weightWithout = scan.Weight(brick, lane, image[0]), share = weight * overlap;

            // In an overfilled voxel, more of this block means less of the present mixture.
            float displaced = scan.InTissue != 0 && fill > 1 ? -1 / fill : 0, contrast = 0, contrastSquared = 0, alongSignal = 0;
            Float3 fibre = patch.Vector(PatchRow.Fibre), byTissue = default, pull = default;
            for (int shell = 0; shell < scan.Shells; shell++)
            {
                int start = scan.ShellStarts[shell], end = scan.ShellStarts[shell + 1];
                float offset = 0, slope = 0;
                for (int j = start; j < end && scan.InTissue != 0; j++)
                {
                    float value = tissue.Signal(scan.Gradients[j].B, fibre.Dot(scan.Gradients[j].Direction));
                    offset += value;
                    slope += value * scan.Jitter[j];
                }

                offset /= end - start;
                for (int j = start; j < end; j++)
                {
                    FlatGradient gradient = scan.Gradients[j];
                    float cos = fibre.Dot(gradient.Direction), value = tissue.Signal(gradient.B, cos) - slope * scan.Jitter[j], own = value - offset;
                    float target = targets[j], other = image[1 + j], mixture = overlap * own + other;
                    float residual = target - weight * mixture, residualWithout = target - weightWithout * other, change = displaced * mixture + own;
                    loss += residual * residual;
                    lossWithout += residualWithout * residualWithout;
                    contrast += residual * change;
                    contrastSquared += change * change;
                    alongSignal += change * own;
                    byTissue += residual * value * new Float3(1, -gradient.B, -gradient.B * cos * cos);
                    pull += residual * value * gradient.B * cos * gradient.Direction;
                }
            }

            patch[PatchRow.SquaredShare] = share * share;
            patch.Set(PatchRow.TissueDescent, share * byTissue);
            patch.Set(PatchRow.Pull, share * pull);
            patch.Set(PatchRow.OverlapDescent, weight * new Float3(contrast, weight * contrastSquared, share * alongSignal));
            if (solid.FibreVaries != 0)
            {
                patch[PatchRow.FirstPull] = job.ByFibre * share * pull.Dot(patch.Vector(PatchRow.FirstAcross));
                patch[PatchRow.SecondPull] = job.ByFibre * share * pull.Dot(patch.Vector(PatchRow.SecondAcross));
                patch[PatchRow.Stiffness] = job.Stiffness * share * share;
            }
        }

        results[0] = loss;
        results[1] = lossWithout;
    }

    /// <summary>Here a thread has one term, and adds it up over the voxels in their order.</summary>
    public static void Reduce(Index1D index, Work<Reduction> work)
    {
        Reduction job = work.Jobs[index.X / Wide.Count];
        int slot = index.X % Wide.Count;
        Term term = work.Scan.Terms[job.FirstTerm + slot];
        float total = 0;
        for (int voxel = 0; voxel < job.Patches * Wide.Count; voxel++)
        {
            var patch = new Rows(work.Scratch, job.Row + voxel / Wide.Count * PatchRow.Count, voxel % Wide.Count);
            if (patch[PatchRow.Live] != 0)
            {
                total += patch[term.A] * patch[term.B] * patch[term.C];
            }
        }

        work.Results[job.Result * Wide.Count + slot] = total;
    }
}
