using System.Collections.Concurrent;
using System.Security.Cryptography;
using Grpc.Core;

namespace Blockhead.Host.Service;

/// <summary>What the host holds for its clients, by ids that cannot be guessed or met again after a restart.</summary>
internal sealed class Store<T>(string noun)
    where T : class
{
    private readonly ConcurrentDictionary<string, T> held = new();

    public T this[string id] => held.GetValueOrDefault(id)
        ?? throw new CallException(StatusCode.NotFound, $"The host holds no such {noun}. It was released, or it belongs to another launch of the host.");

    public string Add(T item)
    {
        string id = $"{noun}-{RandomNumberGenerator.GetHexString(24, lowercase: true)}";
        held[id] = item;
        return id;
    }

    public T? Remove(string id) => held.TryRemove(id, out T? item) ? item : null;
}
