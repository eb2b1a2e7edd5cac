using System.Text.Json;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Models;
using Blockhead.Models.Blocks;

namespace Blockhead.Phantoms;

/// <summary>A phantom as the files that a scanner's converter would leave, with its mask and truth.</summary>
internal static class PhantomFolder
{
    public const string ScanFile = "dwi.nii.gz", MaskFile = "mask.nii.gz", TruthFile = "truth.json";

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    public static IReadOnlyList<FitFile> Files(Phantom phantom) =>
    [
        new(ScanFile, stream => NiftiWriter.Write(stream, phantom.Scan.Image, gzip: true)),
        new("dwi.bval", stream => FslTable.WriteBval(stream, phantom.Scan.Gradients)),
        new("dwi.bvec", stream => FslTable.WriteBvec(stream, phantom.Scan.Gradients, phantom.Scan.Grid)),
        new(MaskFile, stream => NiftiWriter.Write(stream, FitFolder.MaskOf(phantom.Mask), 0, gzip: true)),
        new(TruthFile, stream => WriteTruth(stream, phantom)),
    ];

    /// <summary>The folder must be new or empty.</summary>
    public static void Save(Phantom phantom, string directory) => new OutputFolder(directory).Write(Files(phantom), replace: false);

    private static void WriteTruth(Stream stream, Phantom phantom)
    {
        static object Describe(Block block) => new
        {
            center = block.Center.ToArray(),
            axes = (double[][])[block.Axes.Row0.ToArray(), block.Axes.Row1.ToArray(), block.Axes.Row2.ToArray()],
            size = block.Size.ToArray(),
            s0 = block.Tissue.S0,
            md = block.Tissue.Md,
            fa = block.Tissue.Fa,
        };

        (string name, double b, double sigma, int seed, bool tissue) = phantom.Settings;
        JsonSerializer.Serialize(stream, new { name, b, sigma, seed, tissue, space = "RAS", blocks = phantom.Blocks.Select(Describe) }, Indented);
    }
}
