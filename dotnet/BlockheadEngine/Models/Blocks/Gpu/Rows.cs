using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;
using ILGPU;

namespace Blockhead.Models.Blocks;

/// <summary>
/// One voxel's place in consecutive rows. A row holds a number for each voxel of a brick, as <see cref="Lanes"/> does,
/// so neighbouring threads touch neighbouring memory.
/// </summary>
internal readonly struct Rows(ArrayView<float> view, int first, int lane)
{
    public ref float this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref view[(first + row) * Wide.Count + lane];
    }

    public Rows From(int row) => new(view, first + row, lane);

    public Float3 Vector(int row) => new(this[row], this[row + 1], this[row + 2]);

    public void Set(int row, Float3 value)
    {
        this[row] = value.X;
        this[row + 1] = value.Y;
        this[row + 2] = value.Z;
    }
}

/// <summary>The rows that describe one solid in one brick. Where the overlap is zero, only it and <see cref="Live"/> are written.</summary>
internal static class PatchRow
{
    public const int Overlap = 0, Fibre = 1;

    /// <summary>How many rows a solid needs that is only drawn.</summary>
    public const int PlainCount = Fibre + 3;

    /// <summary>As in <see cref="Coverage"/>.</summary>
    public const int Slopes = PlainCount, FirstSwing = Slopes + Parameter.GeometryCount, SecondSwing = FirstSwing + Parameter.GeometryCount;

    /// <summary>The vectors that the swings are along.</summary>
    public const int FirstAcross = SecondSwing + Parameter.GeometryCount, SecondAcross = FirstAcross + 3;

    /// <summary>1 for a voxel that counts in the equations, and otherwise 0. The rest are its weights in them.</summary>
    public const int Live = SecondAcross + 3;

    public const int SquaredShare = Live + 1, TissueDescent = SquaredShare + 1, Pull = TissueDescent + 3;

    public const int OverlapDescent = Pull + 3, OverlapCurvature = OverlapDescent + 1, AlongSignal = OverlapCurvature + 1;

    public const int FirstPull = AlongSignal + 1, SecondPull = FirstPull + 1, Stiffness = SecondPull + 1;

    public const int Count = Stiffness + 1;
}

/// <summary>The rows that <see cref="ImageKernels.Inspect"/> returns for a brick. <see cref="ImageKernels.Score"/> returns the first two.</summary>
internal static class InspectionRow
{
    public const int Fill = 0, Loss = 1, ScoreCount = 2;

    /// <summary>As in <see cref="Search.Canvas.Correlate"/>.</summary>
    public const int Power = ScoreCount, Agreement = Power + 1;

    /// <summary>The seven <see cref="Search.SeedMoments"/> of the targets, and of Σ overlap·signal.</summary>
    public const int TargetMoments = Agreement + 1, SumMoments = TargetMoments + 7;

    /// <summary>One for each shell.</summary>
    public const int MeanSums = SumMoments + 7;
}
