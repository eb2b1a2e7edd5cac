using System.ComponentModel;
using System.Runtime.InteropServices;

namespace Blockhead.Fitting;

/// <summary>What safe saving needs of the file system, some of which .NET does not offer.</summary>
internal static partial class Disk
{
    // errno values, which .NET also gives as an IOException's HResult.
    private const int Interrupted = 4, Invalid = 22, TooLarge = 27, NoSpace = 28, LinuxUnsupported = 95, LinuxOverQuota = 122;
    private const int WindowsDiskFull = unchecked((int)0x80070070), WindowsHandleDiskFull = unchecked((int)0x80070027);

    private const int WorkingFolder = -100, RenameExchange = 2, ReadOnly = 0, FileSizeSignal = 25, IgnoreSignal = 1;

    /// <summary>Makes a write beyond <c>ulimit -f</c> fail, where it would end the process.</summary>
    public static void SurviveFileSizeLimit()
    {
        if (!OperatingSystem.IsWindows())
        {
            _ = Signal(FileSizeSignal, IgnoreSignal);
        }
    }

    /// <summary>Writes a new file, and returns once it would survive a power cut.</summary>
    public static void Create(string path, Action<Stream> write, bool ownerOnly = false)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (ownerOnly && !OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        try
        {
            using var stream = new FileStream(path, options);
            write(stream);

            // A network disk may report that it is full only now, so the answer is checked.
            stream.Flush(flushToDisk: !OperatingSystem.IsLinux());
            if (OperatingSystem.IsLinux() && Sync((int)stream.SafeFileHandle.DangerousGetHandle()) is not (0 or Invalid or LinuxUnsupported) and int errno)
            {
                throw new IOException(new Win32Exception(errno).Message, errno);
            }
        }
        catch (ArgumentOutOfRangeException error) when (error.Message.Contains("too large for the file system", StringComparison.Ordinal))
        {
            // This is how .NET reports EFBIG.
            throw new IOException(error.Message, TooLarge);
        }
    }

    /// <summary>Makes a folder's names survive a power cut, where the system can.</summary>
    public static void FlushFolder(string path)
    {
        if (!OperatingSystem.IsWindows() && Open(path, ReadOnly) is >= 0 and int descriptor)
        {
            _ = Sync(descriptor);
            _ = Close(descriptor);
        }
    }

    /// <summary>Gives two paths each other's content in one step. False, with nothing changed, where that cannot be done.</summary>
    public static bool TryExchange(string first, string second)
    {
        try
        {
            return OperatingSystem.IsLinux() ? RenameOnLinux(WorkingFolder, first, WorkingFolder, second, RenameExchange) == 0
                : OperatingSystem.IsMacOS() && RenameOnMac(first, second, RenameExchange) == 0;
        }
        catch (EntryPointNotFoundException)
        {
            return false;
        }
    }

    /// <summary>Turns a failure to write into one message. A full disk is no fault of the input, so it stays an <see cref="IOException"/>.</summary>
    /// <param name="kind">"file" or "folder".</param>
    public static void Guard(string name, string kind, Action write)
    {
        try
        {
            write();
        }
        catch (IOException error) when (error.HResult is NoSpace or LinuxOverQuota or TooLarge or WindowsDiskFull or WindowsHandleDiskFull)
        {
            string cause = error.HResult == TooLarge ? "the disk is full, or a limit on file size was reached" : "the disk is full";
            throw new IOException($"{name}: {cause}. The {kind} was not saved, and what was there is unchanged.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"{name}: the {kind} cannot be written. {error.Message}", error);
        }
    }

    /// <summary>Zero, or the errno.</summary>
    private static int Sync(int descriptor)
    {
        int errno;
        do
        {
            errno = FileSync(descriptor) == 0 ? 0 : Marshal.GetLastPInvokeError();
        }
        while (errno == Interrupted);
        return errno;
    }

    [LibraryImport("libc", EntryPoint = "signal")]
    private static partial nint Signal(int signal, nint handler);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int FileSync(int descriptor);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);

    [LibraryImport("libc", EntryPoint = "renameat2", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int RenameOnLinux(int fromFolder, string from, int toFolder, string to, uint flags);

    [LibraryImport("libc", EntryPoint = "renamex_np", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int RenameOnMac(string from, string to, uint flags);
}
