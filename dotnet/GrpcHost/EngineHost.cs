using System.Net.Sockets;
using System.Text.Json.Nodes;
using Blockhead.Host.Service;
using Blockhead.Host.Transport;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Blockhead.Host;

/// <summary>Serves the engine over gRPC.</summary>
internal static class EngineHost
{
    /// <summary>Calls that are unfinished after this are cancelled, which stops their fits.</summary>
    private static readonly TimeSpan ShutdownGrace = TimeSpan.FromMilliseconds(500);

    /// <summary>A silent peer is pinged after this, and dropped after as long again: a pulled cable closes no connection.</summary>
    private static readonly TimeSpan PingPatience = TimeSpan.FromMinutes(1);

    /// <summary>Prints one line of JSON with the address and any new token when ready, then serves until told to end.</summary>
    public static async Task RunAsync(HostSettings settings, CancellationToken cancel)
    {
        var access = Access.Decide(settings, Environment.GetEnvironmentVariable(HostSettings.TokenVariable));
        await using WebApplication app = Build(access, settings.Limits);
        try
        {
            await app.StartAsync(cancel);
        }
        catch (Exception error) when (error is IOException or SocketException or InvalidOperationException)
        {
            throw new BadInputException($"The host cannot listen on port {settings.Port} of {access.EndPoint.Address}: {error.GetBaseException().Message}.", error);
        }

        var bound = new Uri(app.Urls.Single());
        var announcement = new JsonObject { ["address"] = $"{bound.Host}:{bound.Port}" };
        if (!access.Token.IsGiven)
        {
            announcement["token"] = access.Token.Text;
        }

        Console.WriteLine(announcement.ToJsonString());
        if (settings.ExitWithParent)
        {
            new Thread(() => StopAtEndOfInput(app.Lifetime)) { IsBackground = true }.Start();
        }

        await app.WaitForShutdownAsync(cancel);
    }

    private static WebApplication Build(Access access, HostLimits limits)
    {
        // The empty builder reads neither appsettings.json nor ASPNETCORE_ variables, which could open other addresses.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.Http2.KeepAlivePingDelay = kestrel.Limits.Http2.KeepAlivePingTimeout = PingPatience;
            kestrel.Listen(access.EndPoint, listen =>
            {
                listen.Protocols = HttpProtocols.Http2;
                if (access.Tls is { } tls)
                {
                    listen.UseHttps(tls);
                }
            });
        });

        // Only our own faults are logged: a refused request is the client's to report.
        builder.Logging
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .AddFilter((category, _) => category == typeof(CallGuard).FullName);

        builder.Services
            .Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownGrace)
            .AddSingleton(access.Token)
            .AddSingleton(_ => new EngineService(limits, TimeProvider.System))
            .AddRouting()
            .AddGrpcReflection()
            .AddGrpc().AddServiceOptions<GrpcEndpoint>(grpc => grpc.Interceptors.Add<CallGuard>());
        builder.Services
            .AddGrpcHealthChecks(health => health.Services.Map(Wire.EngineService.Descriptor.FullName, _ => true))
            .AddCheck("engine", () => HealthCheckResult.Healthy());

        WebApplication app = builder.Build();
        app.MapGrpcService<GrpcEndpoint>();
        app.MapGrpcHealthChecksService();
        app.MapGrpcReflectionService();
        return app;
    }

    private static void StopAtEndOfInput(IHostApplicationLifetime lifetime)
    {
        using Stream input = Console.OpenStandardInput();
        input.CopyTo(Stream.Null);
        lifetime.StopApplication();
    }
}
