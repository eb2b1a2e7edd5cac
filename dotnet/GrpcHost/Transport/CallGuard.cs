using Grpc.Core;
using Grpc.Core.Interceptors;
using Microsoft.Extensions.Logging;

namespace Blockhead.Host.Transport;

/// <summary>Stands before every method of the service: checks the token, and turns failures into statuses.</summary>
internal sealed partial class CallGuard(AccessToken token, ILogger<CallGuard> logger) : Interceptor
{
    public override Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request, ServerCallContext context, UnaryServerMethod<TRequest, TResponse> continuation) =>
        Guard(context, () => continuation(request, context));

    public override Task<TResponse> ClientStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream, ServerCallContext context, ClientStreamingServerMethod<TRequest, TResponse> continuation) =>
        Guard(context, () => continuation(requestStream, context));

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request, IServerStreamWriter<TResponse> responseStream, ServerCallContext context, ServerStreamingServerMethod<TRequest, TResponse> continuation) =>
        Guard(context, () => continuation(request, responseStream, context));

    public override Task DuplexStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream, IServerStreamWriter<TResponse> responseStream, ServerCallContext context, DuplexStreamingServerMethod<TRequest, TResponse> continuation) =>
        Guard(context, () => continuation(requestStream, responseStream, context));

    private async Task<T> Guard<T>(ServerCallContext context, Func<Task<T>> call)
    {
        T response = default!;
        await Guard(context, Run);
        return response;

        async Task Run() => response = await call();
    }

    private async Task Guard(ServerCallContext context, Func<Task> call)
    {
        if (!token.Admits(context.RequestHeaders.GetValue("authorization")))
        {
            throw new RpcException(new(StatusCode.Unauthenticated, "The token is missing or wrong. Unless it is given one, the host prints a new one at each launch."));
        }

        try
        {
            await call();
        }
        catch (Exception error) when (error is not RpcException && !context.CancellationToken.IsCancellationRequested)
        {
            Status status = CallException.StatusOf(error);
            if (status.StatusCode == StatusCode.Internal)
            {
                // An exception's message may quote what a client sent, so only the client gets it.
                Exception cause = error.GetBaseException();
                LogFault(context.Method, cause.GetType().FullName, cause.StackTrace);
            }

            throw new RpcException(status);
        }
    }

    [LoggerMessage(LogLevel.Error, "{Method} failed with {Fault}.\n{Stack}")]
    private partial void LogFault(string method, string? fault, string? stack);
}
