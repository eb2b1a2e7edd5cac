using System.Security.Cryptography;
using System.Text;

namespace Blockhead.Host.Transport;

/// <summary>The secret of one launch, which keeps the machine's other users away from the scans.</summary>
internal sealed class AccessToken
{
    public string Text { get; } = RandomNumberGenerator.GetHexString(64, lowercase: true);

    public bool Admits(string? authorization) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(authorization ?? ""), Encoding.UTF8.GetBytes($"Bearer {Text}"));
}
