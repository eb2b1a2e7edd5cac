using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Blockhead.Formats;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace Blockhead.Host.Transport;

/// <summary>Where the host will listen and whom it will admit, decided before any socket is opened.</summary>
internal sealed record Access(IPEndPoint EndPoint, HttpsConnectionAdapterOptions? Tls, AccessToken Token)
{
    private const int LongestFile = 1 << 20;

    public static Access Decide(HostSettings settings, string? environmentToken)
    {
        IPAddress address = settings.Address == "localhost" ? IPAddress.Loopback
            : IPAddress.TryParse(settings.Address, out IPAddress? parsed) ? parsed
            : throw new BadInputException($"--host must be an IP address of this machine, not '{settings.Address}'.");
        if (settings.Port is < IPEndPoint.MinPort or > IPEndPoint.MaxPort)
        {
            throw new BadInputException($"--port must be from {IPEndPoint.MinPort} to {IPEndPoint.MaxPort}, not {settings.Port}.");
        }

        HttpsConnectionAdapterOptions? tls = (settings.CertificateFile, settings.KeyFile) switch
        {
            (null, null) => null,
            ({ } certificate, { } key) => ReadTls(certificate, key),
            _ => throw new BadInputException("--tls-cert and --tls-key must be given together."),
        };
        AccessToken token = settings.TokenFile is { } file ? AccessToken.Given(ReadText(file), file)
            : string.IsNullOrEmpty(environmentToken) ? AccessToken.Random()
            : AccessToken.Given(environmentToken, HostSettings.TokenVariable);

        var lacking = new List<string>();
        if (tls is null)
        {
            lacking.Add("TLS (--tls-cert and --tls-key)");
        }

        if (!token.IsGiven)
        {
            lacking.Add($"a token (--token-file or {HostSettings.TokenVariable})");
        }

        return IPAddress.IsLoopback(address) || lacking.Count == 0
            ? new(new(address, settings.Port), tls, token)
            : throw new BadInputException($"Other machines could reach {address}, so the host will not listen there without {string.Join(" and ", lacking)}.");
    }

    private static HttpsConnectionAdapterOptions ReadTls(string certificateFile, string keyFile)
    {
        string certificates = ReadText(certificateFile), key = ReadText(keyFile);
        try
        {
            using var own = X509Certificate2.CreateFromPem(certificates, key);
            var chain = new X509Certificate2Collection();
            chain.ImportFromPem(certificates);
            if (own.NotAfter < DateTime.Now)
            {
                throw new BadInputException($"{certificateFile}: the certificate expired on {own.NotAfter:yyyy-MM-dd}.");
            }

            // Windows cannot serve with a key that was read from PEM, but can after this round trip.
            return new() { ServerCertificate = X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), password: null), ServerCertificateChain = chain };
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new BadInputException($"{certificateFile} and {keyFile}: these are not a PEM certificate and its unencrypted PEM key.", error);
        }
    }

    private static string ReadText(string path) => InputFile.Read(path, stream =>
    {
        using var reader = new StreamReader(stream);
        char[] text = new char[LongestFile];
        return new string(text, 0, reader.ReadBlock(text));
    });
}
