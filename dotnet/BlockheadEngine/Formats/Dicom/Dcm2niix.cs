using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Blockhead.Formats.Dicom;

/// <summary>Runs dcm2niix into a private temporary folder, which is removed on disposal or when a signal ends the process.</summary>
internal sealed class Dcm2niix : IDisposable
{
    /// <summary>The status of a child that Ctrl-C ended. A terminal may tell it before it tells this process.</summary>
    private const int Interrupted = 130;

    private readonly Lock gate = new();
    private readonly PosixSignalRegistration[] signals;
    private readonly string program;
    private readonly DirectoryInfo output;
    private Process? running;
    private bool isRemoved;

    private Dcm2niix(string program)
    {
        (this.program, output) = (program, Directory.CreateTempSubdirectory("blockhead-dicom-"));
        signals = Array.ConvertAll([PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP], signal => PosixSignalRegistration.Create(signal, _ => Remove()));
    }

    /// <param name="name">What messages call the files.</param>
    /// <param name="read">Must be done with the converted files when it returns.</param>
    public static T Convert<T>(DicomFiles files, string name, Func<Conversion, T> read)
    {
        if (!files.All.Any())
        {
            throw new BadInputException($"{name}: this folder holds no DICOM files. Unpack any archives in it, or give the scan's own file.");
        }

        using var converter = new Dcm2niix(Programs.Find("dcm2niix") ?? throw new BadInputException(
            $"{name}: reading DICOM needs dcm2niix, which is not on the PATH. Get it with 'apt install dcm2niix', 'brew install dcm2niix' or "
            + "'conda install -c conda-forge dcm2niix', or from https://github.com/rordenlab/dcm2niix/releases."));
        try
        {
            return read(converter.Convert(files));
        }
        catch (Exception error) when (converter.isRemoved)
        {
            throw new OperationCanceledException(null, error);
        }
        catch (Win32Exception error)
        {
            throw new BadInputException($"{name}: {converter.program} cannot be run. {new Win32Exception(error.NativeErrorCode).Message}.", error);
        }
    }

    public void Dispose()
    {
        Remove();
        Array.ForEach(signals, signal => signal.Dispose());
    }

    private Conversion Convert(DicomFiles files)
    {
        if (files.Member is not null)
        {
            Run("-s", "y", "-b", "o", "-f", $"s%j/{Conversion.GivenStem}", files.Member);
        }

        (int status, string log) = Run("-d", $"{files.Depth}", "-b", "y", "-f", "s%j/%s", files.Folder);
        return new(status, log, [.. output.EnumerateFiles("*", SearchOption.AllDirectories).Select(file => file.FullName)], FileSource.Disk);
    }

    private (int Status, string Log) Run(params string[] arguments)
    {
        // "-g i" ignores the user's saved defaults, which could crop, rescale or compress.
        var start = new ProcessStartInfo(program, ["-g", "i", "-ba", "y", "-z", "n", "-o", output.FullName, .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true };
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(isRemoved, this);
            Process started = Process.Start(start)!;
            running?.Dispose();
            running = started;
        }

        Task<string> errors = running.StandardError.ReadToEndAsync();
        string log = running.StandardOutput.ReadToEnd() + errors.Result;
        running.WaitForExit();
        return running.ExitCode == Interrupted ? throw new OperationCanceledException() : (running.ExitCode, log);
    }

    private void Remove()
    {
        lock (gate)
        {
            if (!isRemoved)
            {
                isRemoved = true;
                running?.Kill(entireProcessTree: true);
                running?.WaitForExit();
                running?.Dispose();
                output.Delete(recursive: true);
            }
        }
    }
}
