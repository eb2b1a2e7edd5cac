using System.Globalization;
using System.Text.Json;
using System.Threading.Channels;
using Grpc.Core;

namespace Blockhead.Host.InProcess;

/// <summary>A call on the thread pool, between two short queues of serialised messages that stand for the socket.</summary>
internal sealed class LocalCall : IDisposable
{
    private const int QueueLength = 2;

    private readonly Channel<byte[]> requests = Channel.CreateBounded<byte[]>(QueueLength);
    private readonly Channel<byte[]> responses = Channel.CreateBounded<byte[]>(QueueLength);

    /// <summary>Never disposed of: it has no timer and no links, and the method may still be using its token.</summary>
    private readonly CancellationTokenSource cancel = new();
    private Task<bool>? arrival;
    private volatile string? outcome;

    public LocalCall(Func<LocalCall, Task> method) => Work = Task.Run(() => Run(method));

    /// <summary>It never fails; see <see cref="Outcome"/>.</summary>
    public Task Work { get; }

    public CancellationToken Cancelled => cancel.Token;

    public ChannelReader<byte[]> Requests => requests.Reader;

    public ChannelWriter<byte[]> Responses => responses.Writer;

    public string? Outcome => responses.Reader.Completion.IsCompleted ? outcome : null;

    public static string Describe(Exception error)
    {
        Status status = CallException.StatusOf(error);
        return $"{JsonNamingPolicy.SnakeCaseUpper.ConvertName(status.StatusCode.ToString())} {status.Detail}";
    }

    public bool Send(byte[] request) => requests.Writer.WaitToWriteAsync().AsTask().Result && requests.Writer.TryWrite(request);

    public void EndRequests() => requests.Writer.TryComplete();

    public byte[]? Peek(int milliseconds)
    {
        arrival = arrival is { IsCompleted: false } ? arrival : responses.Reader.WaitToReadAsync().AsTask();
        return arrival.Wait(milliseconds) && responses.Reader.TryPeek(out byte[]? response) ? response : null;
    }

    public byte[]? Take() => responses.Reader.TryRead(out byte[]? response) ? response : null;

    public void Dispose() => cancel.Cancel();

    private async Task Run(Func<LocalCall, Task> method)
    {
        // A runtime that someone else started follows the machine's locale. This flows to the fit's threads.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            await method(this);
            outcome = "OK ";
        }
        catch (Exception error)
        {
            outcome = Describe(error);
        }

        requests.Writer.TryComplete();
        responses.Writer.Complete();
    }
}
