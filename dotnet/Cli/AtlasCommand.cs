using System.CommandLine;
using Blockhead.Anatomy;

namespace Blockhead.Cli;

/// <summary><c>blockhead atlas</c></summary>
internal static class AtlasCommand
{
    public static Command Create() => new("atlas", "Get an atlas of named bundles, or list its names.") { Get(), List() };

    private static Command Get()
    {
        var name = new Argument<string>("NAME") { Description = $"One of {PublishedAtlas.Names}." };
        var from = new Option<string>("--from") { HelpName = "URL|DIR", Description = "A mirror, or a folder that holds the same files. [default: where the atlas is published]" };
        var command = new Command("get", $"Show an atlas's terms, download it, check it, and keep it in your cache or in ${AtlasStore.CacheVariable}.") { name, from };
        command.SetAction(parsed =>
        {
            (PublishedAtlas atlas, AtlasStore store) = (PublishedAtlas.Find(parsed.GetRequiredValue(name)), AtlasStore.OfUser);
            string place = parsed.GetValue(from) ?? atlas.Address;
            var source = new AtlasSource(place);
            Console.WriteLine(atlas.Terms + Environment.NewLine);
            AtlasState state = store.StateOf(atlas);
            if (state != AtlasState.Present)
            {
                Summary.Warn(state == AtlasState.Damaged ? [$"The copy in {store.FolderOf(atlas)} is damaged, and will be replaced."] : []);
                Console.Error.WriteLine($"Fetching {Summary.Count(atlas.Files.Count, "file")} from {place}");
                store.Keep(atlas, source.Fetch);
            }

            Console.WriteLine($"The atlas {atlas.Name} is {(state == AtlasState.Present ? "already" : "now")} in {store.FolderOf(atlas)}");
        });
        return command;
    }

    private static Command List()
    {
        var which = new Argument<string>("NAME|DIR") { Description = "An atlas, as --atlas takes it. [default: the published one, which need not be downloaded]", Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("list", "Show which atlases you have, and the names and groups that --bundles takes.") { which };
        command.SetAction(parsed =>
        {
            AtlasStore store = AtlasStore.OfUser;
            string State(PublishedAtlas atlas) => store.StateOf(atlas) switch
            {
                AtlasState.Present => $"in {store.FolderOf(atlas)}",
                AtlasState.Damaged => $"damaged in {store.FolderOf(atlas)}; 'blockhead atlas get {atlas.Name}' mends it",
                _ => $"not downloaded; 'blockhead atlas get {atlas.Name}' gets it",
            };
            string? folder = parsed.GetValue(which) is { } given && (Directory.Exists(given) || !AtlasStore.Knows(given)) ? given : null;
            BundleName[] names = [.. (folder is null ? BundleNames.Known : store.Find(folder).Bundles.Select(bundle => bundle.Name)).OrderBy(name => name.Short, StringComparer.OrdinalIgnoreCase)];
            if (folder is null)
            {
                Console.WriteLine(Summary.Table([.. PublishedAtlas.All.Select(atlas => (atlas.Name, State(atlas)))]) + Environment.NewLine);
            }

            int width = names.Max(name => name.Words.Length) + 2;
            Console.WriteLine(Summary.Table(
                [("Name", "In words".PadRight(width) + "Groups"), .. names.Select(name => (name.Short, name.Words.PadRight(width) + string.Join(", ", BundleChoice.Groups(name))))]));
        });
        return command;
    }
}
