using Grpc.Core;

namespace Blockhead.Host;

/// <summary>A refused call. The contract uses gRPC's status codes on any transport.</summary>
internal sealed class CallException(StatusCode code, string message) : Exception(message)
{
    public StatusCode Code => code;

    public static CallException OutOfOrder(string message) => new(StatusCode.FailedPrecondition, message);

    public static CallException Exhausted(string message) => new(StatusCode.ResourceExhausted, message);

    /// <summary>What a client is told when a call ends with this exception.</summary>
    public static Status StatusOf(Exception error) => error switch
    {
        CallException refusal => new(refusal.Code, refusal.Message),
        BadInputException => new(StatusCode.InvalidArgument, error.Message),
        AggregateException { InnerException: { } first } => StatusOf(first),
        OutOfMemoryException => new(StatusCode.ResourceExhausted, "The engine ran out of memory. Release scans and fits, or choose a smaller region."),
        OperationCanceledException => new(StatusCode.Cancelled, "The call was cancelled."),
        _ => new(StatusCode.Internal, $"The engine failed ({error.GetType().Name}): {error.Message}"),
    };
}
