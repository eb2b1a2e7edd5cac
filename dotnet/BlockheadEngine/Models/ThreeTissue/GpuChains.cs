using ILGPU;

namespace Blockhead.Models.ThreeTissue;

/// <summary>A batch on the device. Threads run by chain and then by voxel, and each has its own copy of what its tile shares.</summary>
internal struct GpuChains
{
    /// <summary>Where the kept point and the proposed one begin. Each is a <see cref="Draw"/> and then its <see cref="Loss"/>.</summary>
    public const int Kept = 0, Trial = Loss + 1, Loss = Draw.Width;

    /// <summary>A row for each <see cref="SweepStep"/>: its step, and how often it was taken since that last adapted.</summary>
    public const int Steps = 2 * Trial, Accepted = Steps + SweepStep.Count;

    /// <summary>The proposal's log ratio: this voxel's part, and the part that counts once for the tile.</summary>
    public const int VoxelRatio = Accepted + SweepStep.Count, TileRatio = VoxelRatio + 1;

    public const int Rows = TileRatio + 1;

    /// <summary>By the rows above and then by thread, so that neighbouring threads read neighbouring words.</summary>
    public ArrayView<float> State;

    /// <summary>Each thread's random stream. A tile uses that of its first voxel.</summary>
    public ArrayView<uint> Keys;

    /// <summary>Each voxel's tile, and <see cref="ChainBatch.TileStarts"/>.</summary>
    public ArrayView<int> Tiles, TileStarts;

    /// <summary>By sample and then by voxel.</summary>
    public ArrayView<float> Samples;

    /// <summary>Four numbers a sample: its direction times √b, and b.</summary>
    public ArrayView<float> Scheme;

    /// <summary>The shared parameters' means, and then their shapes.</summary>
    public ArrayView<float> Priors;

    public ArrayView<float> Draws;

    public ChainSchedule Schedule;

    public float GreyLimit, WhiteLimit, MainB;

    /// <summary><see cref="ChainPlan.Shared"/> as 1 or 0, since a kernel takes no bool.</summary>
    public int Shares;
}
