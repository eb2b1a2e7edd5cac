namespace Blockhead;

/// <summary>A fault in what the user gave us. The message names the cause and is shown as it is.</summary>
internal sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
