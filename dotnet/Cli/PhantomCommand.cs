using System.CommandLine;
using Blockhead.Fitting;
using Blockhead.Phantoms;

namespace Blockhead.Cli;

/// <summary><c>blockhead phantom</c></summary>
internal static class PhantomCommand
{
    public static Command Create()
    {
        var defaults = new PhantomSettings(Name: "");
        var name = new Argument<string>("NAME") { Description = $"One of {string.Join(", ", Phantom.Names)}." };
        Option<string> output = CommandParts.Output("DIR", "A new or empty folder for the scan, its mask and its truth.");
        Option<double?> b = CommandParts.Number<double>("--b-value", "B", $"Of the weighted volumes, in s/mm². [default: {defaults.B}]");
        Option<double?> sigma = CommandParts.Number<double>("--sigma", "S", $"The Rician noise level; 0 gives the clean signal. [default: {defaults.Sigma}]");
        Option<int?> seed = CommandParts.Number<int>("--seed", "N", $"Decides the pose and the noise. [default: {defaults.Seed}]", 0);
        var tissue = new Option<bool>("--tissue") { Description = "Lay the shape in grey matter instead of air." };
        var command = new Command("phantom", "Write a synthetic scan and its truth.") { name, output, b, sigma, seed, tissue };
        command.SetAction(parsed =>
        {
            string folder = parsed.GetRequiredValue(output);
            new OutputFolder(folder).Check(replace: false);
            var settings = new PhantomSettings(
                parsed.GetRequiredValue(name), parsed.GetValue(b) ?? defaults.B, parsed.GetValue(sigma) ?? defaults.Sigma, parsed.GetValue(seed) ?? defaults.Seed, parsed.GetValue(tissue));
            PhantomFolder.Save(Phantom.Make(settings), folder);
            Console.WriteLine($"Wrote {PhantomFolder.ScanFile}, its gradients, {PhantomFolder.MaskFile} and {PhantomFolder.TruthFile} to {folder}");
        });
        return command;
    }
}
