using System.Security.Cryptography;
using Grpc.Core;

namespace Blockhead.Host.Service;

/// <summary>What the host holds for its clients, by ids that cannot be guessed or met again after a restart.</summary>
internal sealed class Store<T>(string noun, TimeProvider clock)
    where T : class
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, Entry> held = [];

    public T this[string id] => Find(id).Item;

    /// <summary>The store becomes one more holder of the lease.</summary>
    public string Add(T item, Capacity.Lease lease)
    {
        string id = $"{noun}-{RandomNumberGenerator.GetHexString(24, lowercase: true)}";
        lock (gate)
        {
            held[id] = new(item, lease.Share()) { LastUse = clock.GetTimestamp() };
        }

        return id;
    }

    /// <summary>Until the lease is disposed of, the item does not expire, and its room stays taken even if it is released.</summary>
    public Capacity.Lease Borrow(string id, out T item)
    {
        lock (gate)
        {
            Entry entry = Find(id);
            item = entry.Item;
            return entry.Lease.Share();
        }
    }

    public T? Remove(string id)
    {
        lock (gate)
        {
            held.Remove(id, out Entry? entry);
            entry?.Lease.Dispose();
            return entry?.Item;
        }
    }

    public void Expire(TimeSpan idleTime)
    {
        lock (gate)
        {
            foreach ((string id, Entry entry) in held)
            {
                if (entry.Lease.IsShared)
                {
                    entry.LastUse = clock.GetTimestamp();
                }
                else if (clock.GetElapsedTime(entry.LastUse) > idleTime)
                {
                    Remove(id);
                }
            }
        }
    }

    private Entry Find(string id)
    {
        lock (gate)
        {
            Entry entry = held.GetValueOrDefault(id)
                ?? throw new CallException(StatusCode.NotFound, $"The host holds no such {noun}. It was released, it expired unused, or it belongs to another launch of the host.");
            entry.LastUse = clock.GetTimestamp();
            return entry;
        }
    }

    private sealed record Entry(T Item, Capacity.Lease Lease)
    {
        public long LastUse { get; set; }
    }
}
