using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Search;

/// <summary>Sums a block's equations a brick at a time.</summary>
internal sealed class SimdLinearizer(SimdSketch sketch) : Linearizer(sketch)
{
    private const int G = Parameter.GeometryCount;

    private readonly SimdSketch sketch = sketch;
    private readonly SimdCanvas canvas = sketch.Canvas;
    private readonly Scheme scheme = sketch.Canvas.Scheme;
    private readonly Coverage coverage = new();
    private readonly AlignedLanes descent = new(Parameter.Count), alongSignal = new(G), coveredSlopes = new(G);
    private readonly GramSum byOverlap = new(G), bySteering = new(Parameter.Steering.Length);

    protected override void Accumulate(Solid solid, List<int> near, double byFibre, double stiffness, BlockSums sums)
    {
        (Block block, BlockSignal signal, NormalEquations equations, int geometry) = (solid.Block, Signal, sums.Equations, sums.Geometry);
        byOverlap.Clear(geometry);
        bySteering.Clear(Parameter.Steering.Length);
        descent.Span.Clear();
        alongSignal.Span.Clear();
        coveredSlopes.Span.Clear();

        Lanes covered = Lanes.Zero, squaredShares = Lanes.Zero;
        WideVec3 pull = default;
        float rootStiffness = (float)Math.Sqrt(Math.Max(stiffness, 0));
        foreach (int brick in near)
        {
            if (!solid.Cover(canvas.Bricks.Positions[brick], coverage, withSlopes: true))
            {
                continue;
            }

            if (solid.FibreVaries)
            {
                signal.Set(block.Tissue, solid.FibreRas(coverage));
            }

            Lanes overlap = coverage.Overlap, weight = canvas.Weight(brick, sketch.Fill(brick) + overlap), share = weight * overlap;
            Project(brick, overlap, weight, out Projections on);
            equations.Cost += (double)Sum(on.Loss) - Sum(on.LossWithout);
            covered += overlap;
            squaredShares = MulAdd(share, share, squaredShares);
            descent[Parameter.LogS0] += share * on.Signal;
            descent[Parameter.Radial] -= share * on.Radial;
            descent[Parameter.Excess] -= share * on.Excess;
            if (solid.FibreVaries)
            {
                AddSteering(on.Pull, share * (float)byFibre, share * rootStiffness);
            }
            else
            {
                pull = new(MulAdd(share, on.Pull.X, pull.X), MulAdd(share, on.Pull.Y, pull.Y), MulAdd(share, on.Pull.Z, pull.Z));
            }

            AddGeometry(geometry, weight * on.Contrast, weight * Sqrt(on.ContrastSquared), weight * share * on.ContrastAlongSignal);
        }

        (sums.Covered, sums.SquaredShares, sums.Pull) = (Sum(covered), Sum(squaredShares), new(Sum(pull.X), Sum(pull.Y), Sum(pull.Z)));
        Gather(sums);
        if (solid.FibreVaries)
        {
            GatherSteering(equations);
        }
    }

    /// <summary>Projects a brick's residual on the ways the block's signal can change. Only this loop runs over voxels and volumes together.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Project(int brick, Lanes overlap, Lanes weight, out Projections on)
    {
        BlockSignal signal = Signal;
        ReadOnlySpan<Lanes> targets = canvas.Targets(brick), others = sketch.Sum(brick), values = signal.Values.Span, cosines = signal.Cosines.Span;
        ReadOnlySpan<float> b = scheme.B;
        ReadOnlySpan<Vector3> directions = scheme.Directions;
        Lanes fill = sketch.Fill(brick) + overlap, minusWeight = -weight, minusWeightWithout = -canvas.Weight(brick, sketch.Fill(brick));

        // In an overfilled voxel, more of this block means less of the present mixture.
        Lanes displaced = canvas.InTissue ? IfGreater(fill, Lanes.One, -1f / fill, Lanes.Zero) : Lanes.Zero;
        Lanes loss = default, without = default, contrast = default, contrastSquared = default, along = default;
        Lanes onSignal = default, onRadial = default, onExcess = default, x = default, y = default, z = default;
        for (int shell = 0; shell < scheme.Shells.Length; shell++)
        {
            Lanes offset = signal.Offsets[shell];
            (int start, int end) = scheme.Shells[shell];
            for (int j = start; j < end; j++)
            {
                Lanes value = values[j], own = value - offset, target = targets[j], other = others[j], mixture = MulAdd(overlap, own, other);
                Lanes residual = MulAdd(minusWeight, mixture, target), residualWithout = MulAdd(minusWeightWithout, other, target);
                Lanes change = MulAdd(displaced, mixture, own);
                loss = MulAdd(residual, residual, loss);
                without = MulAdd(residualWithout, residualWithout, without);
                contrast = MulAdd(residual, change, contrast);
                contrastSquared = MulAdd(change, change, contrastSquared);
                along = MulAdd(change, own, along);

                Lanes first = residual * value, second = first * b[j], cos = cosines[j], third = second * cos;
                ref readonly Vector3 direction = ref directions[j];
                onSignal += first;
                onRadial += second;
                onExcess = MulAdd(third, cos, onExcess);
                x = MulAdd(third, Of(direction.X), x);
                y = MulAdd(third, Of(direction.Y), y);
                z = MulAdd(third, Of(direction.Z), z);
            }
        }

        (on.Loss, on.LossWithout, on.Contrast, on.ContrastSquared, on.ContrastAlongSignal) = (loss, without, contrast, contrastSquared, along);
        (on.Signal, on.Radial, on.Excess, on.Pull.X, on.Pull.Y, on.Pull.Z) = (onSignal, onRadial, onExcess, x, y, z);
    }

    private void AddGeometry(int geometry, Lanes descentByOverlap, Lanes rootCurvature, Lanes alongByOverlap)
    {
        Span<Lanes> slopes = coverage.Slopes.Span, descents = descent.Span, alongs = alongSignal.Span, totals = coveredSlopes.Span, row = byOverlap.Next();
        for (int a = 0; a < geometry; a++)
        {
            Lanes slope = slopes[a];
            descents[a] = MulAdd(slope, descentByOverlap, descents[a]);
            totals[a] += slope;
            alongs[a] = MulAdd(slope, alongByOverlap, alongs[a]);
            row[a] = slope * rootCurvature;
        }
    }

    /// <summary>For fibres that vary from voxel to voxel. The sums over volumes are still those of the central fibre, which gradients all round make fair.</summary>
    private void AddSteering(in WideVec3 pull, Lanes descentByPull, Lanes rootStiffness)
    {
        Span<Lanes> first = coverage.FirstSwing.Span, second = coverage.SecondSwing.Span, descents = descent.Span, firstRow = bySteering.Next(), secondRow = bySteering.Next();
        Lanes firstPull = descentByPull * pull.Dot(coverage.FibreFrame[1]), secondPull = descentByPull * pull.Dot(coverage.FibreFrame[2]);
        ReadOnlySpan<int> steering = Parameter.Steering;
        for (int index = 0; index < steering.Length; index++)
        {
            int a = steering[index];
            descents[a] += MulAdd(first[a], firstPull, second[a] * secondPull);
            firstRow[index] = first[a] * rootStiffness;
            secondRow[index] = second[a] * rootStiffness;
        }
    }

    private void GatherSteering(NormalEquations equations)
    {
        bySteering.Flush();
        ReadOnlySpan<int> steering = Parameter.Steering;
        for (int a = 0; a < steering.Length; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                equations.Curvature(steering[a], steering[b]) += bySteering[a, b];
            }
        }
    }

    private void Gather(BlockSums sums)
    {
        NormalEquations equations = sums.Equations;
        for (int a = 0; a < Parameter.Count; a++)
        {
            equations.Descent[a] = Sum(descent[a]);
        }

        byOverlap.Flush();
        for (int a = 0; a < sums.Geometry; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                equations.Curvature(a, b) = byOverlap[a, b];
            }

            (sums.AlongSignal[a], sums.CoveredSlopes[a]) = (Sum(alongSignal[a]), Sum(coveredSlopes[a]));
        }
    }

    /// <summary>Sums over volumes. "Contrast" is the change in the prediction, before weighting, per unit of overlap.</summary>
    private struct Projections
    {
        public Lanes Loss, LossWithout, Contrast, ContrastSquared, ContrastAlongSignal, Signal, Radial, Excess;
        public WideVec3 Pull;
    }
}
