using System.Security.Cryptography;
using System.Text;

namespace Blockhead.Host.Transport;

/// <summary>The secret that keeps other people away from the scans.</summary>
internal sealed class AccessToken
{
    private const int Shortest = 16, Longest = 1024;

    private AccessToken(string text, bool isGiven) => (Text, IsGiven) = (text, isGiven);

    public string Text { get; }

    /// <summary>Its owner knows it already, so it is never printed.</summary>
    public bool IsGiven { get; }

    public static AccessToken Random() => new(RandomNumberGenerator.GetHexString(64, lowercase: true), isGiven: false);

    public static AccessToken Given(string text, string source) => text.Trim() is { Length: >= Shortest and <= Longest } token && token.All(letter => letter is > ' ' and <= '~')
        ? new(token, isGiven: true)
        : throw new BadInputException($"{source}: a token must be {Shortest} to {Longest} ASCII characters without spaces. 'openssl rand -hex 32' makes one.");

    public bool Admits(string? authorization) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(authorization ?? ""), Encoding.UTF8.GetBytes($"Bearer {Text}"));
}
