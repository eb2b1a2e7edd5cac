namespace Blockhead.Imaging;

/// <summary>A diffusion scan: one volume for each row of the table, and what its reader found doubtful.</summary>
internal sealed record Scan(Image Image, GradientTable Gradients, IReadOnlyList<string> Warnings)
{
    public VoxelGrid Grid => Image.Grid;
}
