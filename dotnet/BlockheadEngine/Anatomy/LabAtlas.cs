using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Formats;
using Blockhead.Formats.Tracts;
using Blockhead.Imaging;

namespace Blockhead.Anatomy;

/// <summary>Reads a lab's own atlas: a streamline file for each bundle, named after it, and one FA image in the same space.</summary>
internal static class LabAtlas
{
    /// <summary>In mm: how far beside its lines a bundle's direction is taken to hold.</summary>
    private const double Reach = 2;

    /// <summary>In mm of line for each mm³: where the lines are this dense, their direction counts by half.</summary>
    private const double HalfDensity = 0.02;

    private static readonly string[] ImageEndings = [".nii", ".nii.gz", ".nrrd", ".nhdr", ".mif", ".mif.gz", ".mih", ".mgh", ".mgz"];

    public static Atlas Read(string name, IReadOnlyList<string> files, FileSource source)
    {
        string[] tracts = [.. files.Where(TractFile.IsNamedAsOne)];
        string[] images = [.. files.Where(file => ImageEndings.Any(ending => file.EndsWith(ending, StringComparison.OrdinalIgnoreCase)))];
        if (tracts.Length == 0 || images.Length != 1)
        {
            throw new BadInputException(
                $"{name}: an atlas is DSI Studio's three files, or a streamline file for each bundle and one FA image. This has {tracts.Length} streamline files and {images.Length} images.");
        }

        Vec3[][] Lines(string file)
        {
            List<Vec3[]> lines = [];
            TractFile.Read(file, [], lines.Add, source);
            return [.. lines];
        }

        AtlasBundle[] bundles = [.. tracts.Select(file => new AtlasBundle(BundleNames.Of(ImageFile.Stem(Path.GetFileName(file))), () => Lines(file)))];
        return new(name, bundles, () => Template(images[0], ImageFile.ReadWithHeader(images[0], [], source).Image, bundles));
    }

    /// <summary>FA gives the size everywhere. The direction is known only near the lines.</summary>
    private static Volume Template(string name, Image fa, AtlasBundle[] bundles)
    {
        float[] values = Array.ConvertAll(Regions.OnlyVolume(fa, name, "an FA image"), value => value > 0 && float.IsFinite(value) ? value : 0);
        var template = new Volume(fa.Grid, FibreImage.Width);
        Span<float> packed = stackalloc float[FibreImage.Width];
        foreach (Vec3[] line in bundles.SelectMany(bundle => bundle.Lines()).Where(line => line.Length > 1).Select(line => Polyline.Resampled(line, Reach)))
        {
            for (int end = 1; end < line.Length; end++)
            {
                Vec3 step = line[end] - line[end - 1];
                (FibreImage.Pack(Mat3.Outer(step.Unit(), step.Unit())) * (float)(step.Length / fa.Grid.VoxelVolume)).CopyTo(packed);
                template.Add(line[end] - 0.5 * step, packed);
            }
        }

        template = template.Blurred(Reach, Threads.One);
        if (!Enumerable.Range(0, values.Length).Any(voxel => values[voxel] > 0 && template[voxel][FibreImage.Known] > 0))
        {
            throw new BadInputException($"{name}: the atlas's streamlines miss this image. They must be in one space, in RAS mm.");
        }

        for (int voxel = 0; voxel < values.Length; voxel++)
        {
            float density = template[voxel][FibreImage.Known], known = density / (density + (float)HalfDensity);
            Vector256<float> directions = Vector256.Create<float>(template[voxel]) * (density > 0 ? known * values[voxel] / density : 0);
            directions.WithElement(FibreImage.Size, values[voxel] * FibreImage.SizeOfOneFibre).WithElement(FibreImage.Known, known).CopyTo(template[voxel]);
        }

        return template;
    }
}
