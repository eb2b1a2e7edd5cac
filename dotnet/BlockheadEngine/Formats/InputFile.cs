namespace Blockhead.Formats;

/// <summary>Opens what the user named, and turns the failures of files and decompressors into messages about it.</summary>
internal static class InputFile
{
    public static T Read<T>(string path, Func<Stream, T> read)
    {
        if (!File.Exists(path))
        {
            throw new BadInputException(
                path.Length == 0 ? "A file name is empty." : Directory.Exists(path) ? $"{path}: this is a folder, not a file." : $"{path}: there is no such file.");
        }

        return Guard(path, () =>
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 1 << 16);
            return read(stream);
        });
    }

    public static T Guard<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException error)
        {
            throw new BadInputException($"{name}: the compressed data is damaged or truncated.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"{name}: the file cannot be read. {error.Message}", error);
        }
    }
}
