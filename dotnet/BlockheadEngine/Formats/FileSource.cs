namespace Blockhead.Formats;

/// <summary>Where the readers find a scan's files, and how its user can choose otherwise.</summary>
internal abstract class FileSource
{
    /// <summary>This machine's files, as named on the command line.</summary>
    public static FileSource Disk { get; } = new DiskFiles();

    /// <summary>What messages put before "bval", "bvec" and "grad".</summary>
    public abstract string OptionPrefix { get; }

    /// <summary>What keeps b-values from being scaled by their vectors' norms, as the subject of a sentence.</summary>
    public abstract string NormRemedy { get; }

    public abstract bool Exists(string path);

    /// <summary>The names of the files in the same folder as this one.</summary>
    public abstract IEnumerable<string> NamesBeside(string path);

    public abstract T Read<T>(string path, Func<Stream, T> read);

    private sealed class DiskFiles : FileSource
    {
        public override string OptionPrefix => "--";

        public override string NormRemedy => "--bvec-norms ignore";

        public override bool Exists(string path) => File.Exists(path);

        public override IEnumerable<string> NamesBeside(string path) => Path.GetDirectoryName(Path.GetFullPath(path)) is { } folder && Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder, "*", new EnumerationOptions { AttributesToSkip = 0 }).Select(file => Path.GetFileName(file))
            : [];

        public override T Read<T>(string path, Func<Stream, T> read) => InputFile.Read(path, read);
    }
}
