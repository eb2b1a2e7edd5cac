using System.CommandLine;

namespace Blockhead.Cli;

/// <summary>Arguments and options that several commands share.</summary>
internal static class CommandParts
{
    public static Argument<string> Scan() =>
        new("DWI") { Description = "A diffusion scan: NIfTI, with .bval and .bvec beside it or a table given below, or DWI NRRD." };

    public static Command With(this Command command, IEnumerable<Option> options)
    {
        foreach (Option option in options)
        {
            command.Add(option);
        }

        return command;
    }
}
