using Blockhead.Formats;

namespace Blockhead.Anatomy;

/// <summary>Where a published atlas's files are fetched from: its own address, a mirror, or a folder. The engine has no other use of the network.</summary>
internal sealed class AtlasSource
{
    /// <summary>Many times the largest file of any atlas, so that a wrong address cannot fill the memory.</summary>
    private const int MostBytes = 64 << 20;

    private const string Offline = "Without a network, copy the atlas's files into a folder, and give that to 'blockhead fit' as --atlas DIR, or to this command as --from DIR.";

    private static readonly TimeSpan LongestToConnect = TimeSpan.FromSeconds(20), LongestForFile = TimeSpan.FromMinutes(10);

    private readonly string place;
    private readonly Uri? address;

    /// <param name="place">A folder, or the HTTP address of one.</param>
    public AtlasSource(string place)
    {
        this.place = place;
        address = Directory.Exists(place) ? null
            : Uri.TryCreate(place.TrimEnd('/') + "/", UriKind.Absolute, out Uri? uri) && uri.Scheme is "http" or "https" ? uri
            : throw new BadInputException($"--from must be a folder, or an address that begins with https:// or http://, not '{place}'.");
    }

    /// <summary>A file's content, which has the hash. A wrong folder is bad input; a failure of the network is an <see cref="IOException"/>.</summary>
    public byte[] Fetch((string Name, string Sha256) file)
    {
        const string Wrong = "this is not the published file; its SHA-256 differs. Nothing was saved.";
        if (address is null)
        {
            string path = Path.Combine(place, file.Name);
            byte[] copy = InputFile.Read(path, stream => stream.Length > MostBytes ? [] : File.ReadAllBytes(path));
            return PublishedAtlas.Matches(copy, file.Sha256) ? copy : throw new BadInputException($"{path}: {Wrong}");
        }

        var uri = new Uri(address, file.Name);
        byte[] content = Download(uri);
        return PublishedAtlas.Matches(content, file.Sha256) ? content : throw new IOException($"{uri}: {Wrong} {Offline}");
    }

    private static byte[] Download(Uri uri)
    {
        using var handler = new SocketsHttpHandler { ConnectTimeout = LongestToConnect, UseProxy = !uri.IsLoopback };
        using var client = new HttpClient(handler) { Timeout = LongestForFile, MaxResponseContentBufferSize = MostBytes };
        try
        {
            return client.GetByteArrayAsync(uri).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
        {
            string cause = error is OperationCanceledException ? "It took too long" : error.GetBaseException().Message.TrimEnd('.');
            throw new IOException($"{uri}: the download failed, and nothing was saved. {cause}. {Offline}", error);
        }
    }
}
