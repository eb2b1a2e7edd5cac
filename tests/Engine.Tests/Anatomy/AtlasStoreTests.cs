using Blockhead.Anatomy;
using Blockhead.Formats;

namespace Blockhead.Tests.Anatomy;

public sealed class AtlasStoreTests : AtlasFiles
{
    private readonly PublishedAtlas tiny;
    private readonly AtlasSource source;
    private readonly AtlasStore store;

    public AtlasStoreTests()
    {
        string folder = WriteDsiStudio("source");
        tiny = new("tiny", folder, [.. Atlas.FilesIn(folder).Select(file => (Path.GetFileName(file), FileDigest.Of(file).ToLowerInvariant()))], "");
        (source, store) = (new(folder), new(At("cache")));
    }

    [Fact]
    public void An_atlas_is_absent_then_kept_then_damaged_then_mended()
    {
        Assert.Contains("Get one with 'blockhead atlas get tiny'", Refusal(() => store.Open(tiny)));
        store.Keep(tiny, source.Fetch);
        Assert.Equal(2, store.Open(tiny).Bundles.Count);

        foreach (Action damage in (Action[])[() => Write("cache/tiny/tiny.tt.gz.txt", "other"), () => File.Delete(At("cache/tiny/tiny.fib.gz"))])
        {
            damage();
            Assert.Contains("damaged", Refusal(() => store.Open(tiny)));
            store.Keep(tiny, source.Fetch);
            Assert.Equal(AtlasState.Present, store.StateOf(tiny));
        }
    }

    [Fact]
    public void One_wrong_file_leaves_nothing()
    {
        Write("source/" + tiny.Files[^1].Name, "other");
        Assert.Contains("SHA-256 differs", Assert.Throws<BadInputException>(() => store.Keep(tiny, source.Fetch)).Message);
        Assert.False(Path.Exists(At("cache")));
    }

    [Fact]
    public void One_that_is_overtaken_still_succeeds()
    {
        store.Keep(tiny, file =>
        {
            store.Keep(tiny, source.Fetch);
            return source.Fetch(file);
        });

        Assert.Equal(AtlasState.Present, store.StateOf(tiny));
        Assert.Equal([store.FolderOf(tiny)], Directory.GetFileSystemEntries(At("cache")));
    }

    [Fact]
    public void A_cache_that_cannot_be_written_names_the_way_out()
    {
        Touch("cache");
        Assert.Contains(AtlasStore.CacheVariable, Assert.Throws<IOException>(() => store.Keep(tiny, source.Fetch)).Message);
    }

    [Theory]
    [InlineData("linux", null, null, "/.cache/blockhead")]
    [InlineData("linux", "", "/xdg", "/xdg/blockhead")]
    [InlineData("linux", null, "relative", "/.cache/blockhead")]
    [InlineData("macos", null, "/xdg", "/Library/Caches/Blockhead")]
    [InlineData("windows", null, "/xdg", "/Blockhead/Cache")]
    [InlineData("windows", "/chosen", "/xdg", "/chosen")]
    public void The_cache_is_where_each_system_keeps_them(string system, string? chosen, string? xdg, string ending) =>
        Assert.EndsWith(ending, AtlasStore.CacheOf(name => name == AtlasStore.CacheVariable ? chosen : name == "XDG_CACHE_HOME" ? xdg : null, name => name == system).Replace('\\', '/'));
}
