using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;

namespace Blockhead.Cli;

/// <summary>Runs a command line, and turns every failure into one message and an exit status.</summary>
internal static class CommandRunner
{
    public const int Failed = 1;

    private const int BadInput = 2;

    /// <summary>Without response files, a path may begin with '@'.</summary>
    public static ParserConfiguration Parsing { get; } = new() { ResponseFileTokenReplacer = null };

    public static string OneLine(ParseError error) => string.Join(' ', error.Message.Split(['\r', '\n', '\t'], StringSplitOptions.RemoveEmptyEntries)).TrimEnd('.') + ".";

    public static async Task<int> RunAsync(RootCommand root, string[] args)
    {
        ParseResult parsed = root.Parse(args, Parsing);
        try
        {
            if (parsed.Action is ParseErrorAction)
            {
                return RefuseUsage(root, parsed, args);
            }

            // A synchronous command keeps the signals to itself, since a fit must be free to take its time saving.
            var configuration = new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = TimeSpan.FromSeconds(10) };
            return parsed.Action is AsynchronousCommandLineAction ? await parsed.InvokeAsync(configuration) : parsed.Invoke(configuration);
        }
        catch (BadInputException error)
        {
            return Report(BadInput, error.Message);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Report(Failed, error.Message);
        }
        catch (OperationCanceledException)
        {
            return Report(Failed, "Interrupted.");
        }
        catch (OutOfMemoryException)
        {
            return Report(Failed, "There is not enough memory. Crop the scan, or choose a smaller region.");
        }
        catch (Exception error)
        {
            return Report(Failed, $"This is a fault in Blockhead; please report it with the lines below.\n{error}");
        }
    }

    private static int RefuseUsage(RootCommand root, ParseResult parsed, string[] args)
    {
        if (args.Length == 0)
        {
            root.Parse("--help").Invoke(new InvocationConfiguration { Output = Console.Error });
            return BadInput;
        }

        // A mistyped option or a missing value displaces the words after it, so it explains the other errors.
        string? unknownOption = parsed.UnmatchedTokens
            .Concat(parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens).Select(token => token.Value))
            .FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal));
        OptionResult? starved = parsed.CommandResult.Children.OfType<OptionResult>()
            .FirstOrDefault(option => option.Tokens.Take(option.Option.AllowMultipleArgumentsPerToken ? 1 : int.MaxValue).Any(token => token.Value is ['-', '-', ..] or "-o"));
        bool atRoot = parsed.CommandResult.Command == root;
        string cause = atRoot && !args[0].StartsWith('-') ? $"There is no command '{args[0]}'."
            : starved is not null ? $"{starved.Option.Name} needs a value."
            : unknownOption is not null ? $"There is no option '{unknownOption}'."
            : OneLine(parsed.Errors[0]);
        string command = "";
        for (SymbolResult result = parsed.CommandResult; result is CommandResult { Parent: { } above } inner; result = above)
        {
            command = $"{inner.Command.Name} {command}";
        }

        return Report(BadInput, $"{cause} See 'blockhead {command}--help'.");
    }

    private static int Report(int status, string message)
    {
        Console.Error.WriteLine($"error: {message}");
        return status;
    }
}
