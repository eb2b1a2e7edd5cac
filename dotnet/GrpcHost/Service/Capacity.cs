namespace Blockhead.Host.Service;

/// <summary>The account of the host's memory and places. Room is taken before anything is allocated.</summary>
internal sealed class Capacity(HostLimits limits)
{
    private const long WorthPausingFits = 256 * HostLimits.Mebibyte;

    private readonly HostLimits limits = limits;
    private readonly Lock gate = new();
    private long bytes, freed;
    private int items;

    /// <summary>For what lasts no longer than its call.</summary>
    public Lease ForCall() => new(this, places: 0);

    public Lease ForItem()
    {
        lock (gate)
        {
            if (items == limits.Items)
            {
                throw CallException.Exhausted($"The host already holds {items} scans, masks and fits, which is its limit (--max-items). Release some.");
            }

            items++;
            return new(this, places: 1);
        }
    }

    /// <summary>An idle process never collects by itself. This pauses every thread and may move all that is held, so it waits until it pays.</summary>
    public void ReturnFreedMemory(bool fitting)
    {
        lock (gate)
        {
            if (freed <= bytes / 8 || (fitting && freed < WorthPausingFits))
            {
                return;
            }

            freed = 0;
        }

        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private static string InWords(long size) => $"{Math.Ceiling((double)size / HostLimits.Mebibyte):N0} MiB";

    /// <summary>Room that is given back when the last of its holders disposes of it.</summary>
    internal sealed class Lease(Capacity account, int places) : IDisposable
    {
        private long size, uploaded;
        private int holders = 1;

        public bool IsShared => Volatile.Read(ref holders) > 1;

        public long Uploaded => uploaded;

        public void AddUpload(string name, long more)
        {
            uploaded += more;
            if (uploaded > account.limits.UploadBytes)
            {
                throw CallException.Exhausted($"{name}: the upload comes to {InWords(uploaded)} unpacked, and the host takes {InWords(account.limits.UploadBytes)} at most (--max-upload).");
            }

            Add(name, more);
        }

        public void Add(string name, long more)
        {
            lock (account.gate)
            {
                long limit = account.limits.MemoryBytes, free = Math.Max(0, limit - account.bytes);
                if (more > free)
                {
                    throw CallException.Exhausted(
                        $"{name}: this needs {InWords(more)}, and the host has {free / HostLimits.Mebibyte:N0} of its {InWords(limit)} free (--max-memory). Release scans and fits, or send less.");
                }

                account.bytes += more;
                size += more;
            }
        }

        /// <summary>Replaces an estimate with the true size. It refuses nothing, since the work is done.</summary>
        public void Settle(long actual)
        {
            lock (account.gate)
            {
                account.bytes += actual - size;
                account.freed += Math.Max(0, size - actual);
                size = actual;
            }
        }

        public Lease Share()
        {
            Interlocked.Increment(ref holders);
            return this;
        }

        public void Dispose()
        {
            if (Interlocked.Decrement(ref holders) == 0)
            {
                lock (account.gate)
                {
                    Settle(0);
                    account.items -= places;
                }
            }
        }
    }
}
