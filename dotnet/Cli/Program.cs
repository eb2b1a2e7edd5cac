using System.CommandLine;
using Blockhead.Fitting;

namespace Blockhead.Cli;

internal static class Program
{
    public static Task<int> Main(string[] args)
    {
        Disk.SurviveFileSizeLimit();
        var root = new RootCommand("Blockhead turns a diffusion MRI scan into a few solid blocks of white matter. Research software, not a medical device.")
        {
            FitCommand.Create(),
            BatchCommand.Create(),
            BatchJobCommand.Create(),
            PredictCommand.Create(),
            CompareCommand.Create(),
            WhiteMatterCommand.Create(),
            AtlasCommand.Create(),
            InfoCommand.Create(),
            PhantomCommand.Create(),
            DemoCommand.Create(),
            ServeCommand.Create(),
        };
        return CommandRunner.RunAsync(root, args);
    }
}
