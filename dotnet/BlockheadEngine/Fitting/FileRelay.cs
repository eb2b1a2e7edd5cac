using Blockhead.Compute;
using Blockhead.Models;

namespace Blockhead.Fitting;

/// <summary>Lets spare threads compress a folder's last files into memory, while one thread writes them all from the first.</summary>
internal static class FileRelay
{
    /// <param name="save">Is given files with the same names and bytes, and writes each at most once.</param>
    public static void Run(IReadOnlyList<FitFile> files, int threads, Action<IReadOnlyList<FitFile>> save)
    {
        Entry[] entries = [.. files.Select(file => new Entry(file))];
        int next = entries.Length;
        void Save()
        {
            try
            {
                save([.. entries.Select(entry => new FitFile(entry.File.Name, entry.Write))]);
            }
            finally
            {
                Volatile.Write(ref next, 0);
            }
        }

        void Help(int helper)
        {
            while (Interlocked.Decrement(ref next) is >= 0 and int index)
            {
                entries[index].Prepare();
            }
        }

        Threads.Both(threads, Save, () => Parallel.For(0, Math.Min(threads - 1, entries.Length), Help));
    }

    private sealed class Entry(FitFile file)
    {
        private readonly Lock gate = new();
        private MemoryStream? prepared;
        private bool taken;

        public FitFile File => file;

        public void Prepare()
        {
            lock (gate)
            {
                try
                {
                    if (!taken)
                    {
                        var bytes = new MemoryStream();
                        file.Write(bytes);
                        prepared = bytes;
                    }
                }
                catch (Exception)
                {
                    // The file may be too large for memory. If the fault is another, the writer meets it too, and reports it.
                }
            }
        }

        public void Write(Stream stream)
        {
            Action<Stream> write;
            lock (gate)
            {
                write = prepared is null ? file.Write : prepared.WriteTo;
                (taken, prepared) = (true, null);
            }

            write(stream);
        }
    }
}
