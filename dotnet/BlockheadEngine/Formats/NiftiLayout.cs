namespace Blockhead.Formats;

/// <summary>The byte offsets of the header's fields, from nifti1.h and nifti2.h.</summary>
internal sealed record NiftiLayout(int Size, int Magic, int Dim, int Datatype, int Pixdim, int VoxOffset, int Slope, int Units, int QformCode, int SformCode, int Quaternion, int Srow)
{
    public static NiftiLayout One { get; } =
        new(Size: 348, Magic: 344, Dim: 40, Datatype: 70, Pixdim: 76, VoxOffset: 108, Slope: 112, Units: 123, QformCode: 252, SformCode: 254, Quaternion: 256, Srow: 280);

    public static NiftiLayout Two { get; } =
        new(Size: 540, Magic: 4, Dim: 16, Datatype: 12, Pixdim: 104, VoxOffset: 168, Slope: 176, Units: 500, QformCode: 344, SformCode: 348, Quaternion: 352, Srow: 400);

    /// <summary>Four bytes after the header say whether extensions follow.</summary>
    public int FirstDataOffset => Size + 4;
}
