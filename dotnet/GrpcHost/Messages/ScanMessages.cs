using Blockhead.Imaging;
using Blockhead.Phantoms;

namespace Blockhead.Host.Messages;

/// <summary>Scans that the engine has read or made, to their pieces.</summary>
internal static class ScanMessages
{
    public static IEnumerable<Wire.ScanPiece> ToPieces(this Scan scan)
    {
        var table = new Wire.GradientTable { BValues = { scan.Gradients.BValues }, DirectionsRas = { scan.Gradients.DirectionsRas.Select(direction => direction.ToMessage()) } };
        return scan.Warnings.Select(warning => new Wire.ScanPiece { Warning = warning })
            .Append(new() { Gradients = table })
            .Concat(scan.Image.ToPieces().Select(piece => new Wire.ScanPiece { Image = piece }));
    }

    public static PhantomSettings ToSettings(this Wire.MakePhantomRequest request)
    {
        var defaults = new PhantomSettings(request.Name);
        return defaults with
        {
            B = request.HasBValue ? request.BValue : defaults.B,
            Sigma = request.HasSigma ? request.Sigma : defaults.Sigma,
            Seed = request.HasSeed ? request.Seed : defaults.Seed,
            InTissue = request.Tissue,
        };
    }
}
