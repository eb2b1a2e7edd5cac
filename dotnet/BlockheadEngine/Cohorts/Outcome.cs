namespace Blockhead.Cohorts;

internal enum Status
{
    Pending,
    Done,
    Failed,
}

/// <summary>How a subject stands.</summary>
/// <param name="Key">The <see cref="FitKey"/> of a fit that is done.</param>
internal sealed record Outcome(Status Status, string Reason = "", string? Key = null)
{
    public static Outcome Failure(Exception error) => new(Status.Failed, error switch
    {
        BadInputException or IOException or UnauthorizedAccessException => error.Message,
        OutOfMemoryException or AggregateException { InnerException: OutOfMemoryException } => "There is not enough memory. Crop the scan, or choose a smaller region.",
        _ => $"This is a fault in Blockhead; please report it. {error}",
    });
}
