namespace Blockhead.Anatomy;

/// <summary>The folder in which published atlases are kept.</summary>
internal sealed class AtlasStore(string folder)
{
    public static AtlasStore OfUser => new(Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache", "blockhead", "atlases"));

    public Atlas Open(PublishedAtlas atlas) => Directory.Exists(Path.Combine(folder, atlas.Name))
        ? Atlas.ReadFolder(Path.Combine(folder, atlas.Name)) with { Name = atlas.Name }
        : throw new BadInputException($"Named bundles need an atlas. Get one with 'blockhead atlas get {atlas.Name}', or give a folder with --atlas.");
}
