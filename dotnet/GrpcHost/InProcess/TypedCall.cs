using Google.Protobuf;
using Grpc.Core;

namespace Blockhead.Host.InProcess;

/// <summary>A local call as a gRPC method expects it: its two streams, and a context without a peer or metadata.</summary>
internal sealed class TypedCall<TRequest, TResponse>(LocalCall call, string method, MessageParser parser)
    : ServerCallContext, IAsyncStreamReader<TRequest>, IServerStreamWriter<TResponse>
{
    public TRequest Current { get; private set; } = default!;

    protected override CancellationToken CancellationTokenCore => call.Cancelled;

    protected override string MethodCore => method;

    protected override string HostCore => "";

    protected override string PeerCore => "";

    protected override DateTime DeadlineCore => DateTime.MaxValue;

    protected override Metadata RequestHeadersCore => Metadata.Empty;

    protected override Metadata ResponseTrailersCore => Metadata.Empty;

    protected override AuthContext AuthContextCore => new(null, []);

    protected override Status StatusCore { get; set; }

    protected override WriteOptions? WriteOptionsCore { get; set; }

    public async Task<TRequest> ReadOne() => await MoveNext(call.Cancelled) ? Current : throw CallException.OutOfOrder("The call came without a request.");

    public async Task<bool> MoveNext(CancellationToken cancellationToken)
    {
        if (!await call.Requests.WaitToReadAsync(cancellationToken))
        {
            return false;
        }

        Current = (TRequest)parser.ParseFrom(await call.Requests.ReadAsync(cancellationToken));
        return true;
    }

    public Task WriteAsync(TResponse message) => WriteAsync(message, call.Cancelled);

    public Task WriteAsync(TResponse message, CancellationToken cancellationToken) => call.Responses.WriteAsync(((IMessage)message!).ToByteArray(), cancellationToken).AsTask();

    protected override Task WriteResponseHeadersAsyncCore(Metadata responseHeaders) => throw new NotSupportedException();

    protected override ContextPropagationToken CreatePropagationTokenCore(ContextPropagationOptions? options) => throw new NotSupportedException();
}
