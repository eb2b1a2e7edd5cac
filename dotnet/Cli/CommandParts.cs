using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Blockhead.Cli;

/// <summary>Arguments and options that several commands share.</summary>
internal static class CommandParts
{
    public static Argument<string> Scan() =>
        new("DWI") { Description = "A diffusion scan: NIfTI, with .bval and .bvec beside it or a table given below; DWI NRRD; MRtrix .mif; or a folder of DICOM files." };

    public static Option<string> Series(string name = "--series", string scan = "the scan") =>
        new(name) { HelpName = "NUMBER|TEXT", Description = $"Where {scan} is DICOM: the series' number, or part of its description. [default: the only diffusion series]" };

    public static Option<string> Output(string helpName, string description, bool required = true) =>
        new("--output", "-o") { HelpName = helpName, Description = description, Required = required };

    /// <summary>The library's own parser would take the decimal comma of "8,4" for a thousands separator, and read 84.</summary>
    public static Option<T?> Number<T>(string name, string helpName, string description, T? minimum = null)
        where T : struct, INumber<T> => new(name)
        {
            HelpName = helpName,
            Description = description,
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                if (T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value) && T.IsFinite(value) && value >= (minimum ?? value))
                {
                    return value;
                }

                result.AddError($"{name} must be a {(value is int ? "whole " : "")}number{(minimum is null ? "" : $" of at least {minimum}")}, not '{text}'.");
                return null;
            },
        };

    public static Command With(this Command command, IEnumerable<Option> options)
    {
        foreach (Option option in options)
        {
            command.Add(option);
        }

        return command;
    }
}
