using Blockhead.Formats;

namespace Blockhead.Host.Messages;

/// <summary>The files that a client sent. A path is only a key here, so no header can lead a reader to the host's disk.</summary>
internal sealed class UploadedFiles(IEnumerable<KeyValuePair<string, byte[]>> files) : FileSource
{
    public const string UnitVectors = "a table of unit vectors";

    private readonly Dictionary<string, byte[]> contents = files.DistinctBy(file => Key(file.Key)).ToDictionary(file => Key(file.Key), file => file.Value);

    public override string OptionPrefix => "";

    public override string NormRemedy => UnitVectors;

    public override bool Exists(string path) => contents.ContainsKey(Key(path));

    public override IEnumerable<string> NamesBeside(string path) =>
        contents.Keys.Where(key => Path.GetDirectoryName(key) == Path.GetDirectoryName(Key(path))).Select(key => Path.GetFileName(key));

    public override T Read<T>(string path, Func<Stream, T> read)
    {
        using var stream = new MemoryStream(contents.GetValueOrDefault(Key(path)) ?? throw new BadInputException($"{path}: no such file was sent."), writable: false);
        return InputFile.Guard(path, () => read(stream));
    }

    /// <summary>On Windows, the readers join a folder and a name with a backslash.</summary>
    private static string Key(string path) => path.Replace('\\', '/');
}
