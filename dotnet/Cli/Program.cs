using System.CommandLine;
using Blockhead.Cli;

var root = new RootCommand("Blockhead turns a diffusion MRI scan into a few solid blocks of white matter. Research software, not a medical device.")
{
    InfoCommand.Create(),
};
return await CommandRunner.RunAsync(root, args);
