using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Blockhead.Host.Transport;

namespace Blockhead.Host.Tests;

/// <summary>Decisions only: nothing here opens a socket.</summary>
public sealed class AccessTests : IDisposable
{
    private const string Secret = "0123456789abcdef-secret";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("0.0.0.0")]
    [InlineData("0")]
    [InlineData("::")]
    [InlineData("192.0.2.1")]
    [InlineData("::ffff:192.0.2.1")]
    [InlineData("2001:db8::1")]
    public void Beyond_loopback_needs_both_tls_and_a_token(string address)
    {
        HostSettings plain = new() { Address = address }, secure = WithTls() with { Address = address };

        Assert.Matches("without TLS .* and a token", Refusal(plain));
        Assert.Contains("without TLS", Refusal(plain, Secret));
        Assert.Contains("without a token", Refusal(secure));
        Assert.Contains("without a token", Refusal(secure, ""));
        Access access = Access.Decide(secure, Secret);
        Assert.Equal(IPAddress.Parse(address), access.EndPoint.Address);
        Assert.True(access.Tls?.ServerCertificate?.HasPrivateKey);
    }

    [Theory]
    [InlineData("127.0.0.1")]
    [InlineData("localhost")]
    [InlineData("::1")]
    public void Loopback_needs_neither(string address) => Assert.True(IPAddress.IsLoopback(Access.Decide(new() { Address = address }, null).EndPoint.Address));

    [Fact]
    public void A_token_file_wins_over_the_environment()
    {
        AccessToken token = Access.Decide(new() { TokenFile = Write(Secret + "\n") }, Secret + "2").Token;

        Assert.True(token.Admits($"Bearer {Secret}"));
        Assert.False(token.Admits($"Bearer {Secret}2"));
    }

    [Fact]
    public void Bad_settings_are_explained_without_the_secret()
    {
        Assert.Contains("IP address", Refusal(new() { Address = "host.invalid" }));
        Assert.Contains("together", Refusal(WithTls() with { KeyFile = null }));
        Assert.Contains("PEM key", Refusal(WithTls() with { KeyFile = WithTls().KeyFile }));
        Assert.Contains("PEM certificate", Refusal(WithTls() with { CertificateFile = Write("text") }));
        Assert.Contains("expired", Refusal(WithTls(daysLeft: -1)));
        Assert.Contains("16 to", Refusal(new() { TokenFile = Write("") }, Secret));
        Assert.DoesNotContain(Secret, Refusal(new(), $"{Secret} {Secret}"));
    }

    private static string Refusal(HostSettings settings, string? token = null) => Assert.Throws<BadInputException>(() => Access.Decide(settings, token)).Message;

    private HostSettings WithTls(int daysLeft = 1)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using X509Certificate2 certificate = new CertificateRequest("CN=test", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.Now.AddDays(-2), DateTimeOffset.Now.AddDays(daysLeft));
        return new() { CertificateFile = Write(certificate.ExportCertificatePem()), KeyFile = Write(key.ExportPkcs8PrivateKeyPem()) };
    }

    private string Write(string text)
    {
        string path = Path.Combine(folder.FullName, Path.GetRandomFileName());
        File.WriteAllText(path, text);
        return path;
    }
}
