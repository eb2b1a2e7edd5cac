using Blockhead.Fitting;
using Blockhead.Models;
using Blockhead.Models.Blocks;

namespace Blockhead.Host.Messages;

/// <summary>Models, settings, progress and results, to and from their messages.</summary>
internal static class FitMessages
{
    public static Wire.Model ToMessage(this IModel model) => new() { Name = model.Name, Summary = model.Summary, Options = { model.Options.Select(ToMessage) } };

    /// <summary>All but the mask, the start and the guides, which the host holds.</summary>
    public static FitRequest ToRequest(this Wire.FitSettings message) => new()
    {
        Model = message.Model is "" ? ModelCatalog.Default.Name : message.Model,
        Options = message.Options,
        BoxRas = message.Box?.ToBox(),
        Sigma = message.HasSigma ? message.Sigma : null,
        Screen = !message.NoScreening,
        TimeLimit = message.HasTimeLimit ? message.TimeLimit : null,
        Device = message.Device is "" ? DeviceChooser.Auto : message.Device,
    };

    public static FitControl ToControl(this Wire.FitSettings message) => FitControl.Of(message.HasSeed ? message.Seed : null, message.HasThreads ? message.Threads : null);

    public static Wire.Progress ToMessage(this FitProgress progress, bool hasPreview)
    {
        var message = new Wire.Progress { Stage = progress.Stage, Seconds = progress.Seconds, HasPreview = hasPreview, Warnings = { progress.Warnings } };
        IfPresent(progress.Aicc, aicc => message.Aicc = aicc);
        IfPresent(progress.TensorAicc, aicc => message.TensorAicc = aicc);
        IfPresent((progress.State as BlockState)?.Count, count => message.BlockCount = (uint)count);
        return message;
    }

    public static Wire.FitSummary ToSummary(this FinishedFit fit, string id)
    {
        FitReport report = fit.Report;
        var summary = new Wire.FitSummary
        {
            FitId = id,
            Model = report.Model,
            K = (ulong)report.K,
            N = (ulong)report.N,
            Sigma = report.Sigma,
            NegLogLikelihood = report.NegLogLikelihood,
            Seconds = report.Seconds,
            StoppedEarly = report.StoppedEarly,
            Device = report.Device ?? DeviceChooser.Cpu,
            BlockCount = (uint)fit.Fit.State.Blocks().Count,
            FascicleCount = (uint)fit.Fit.Fascicles().Count,
            Warnings = { report.Warnings },
            Maps = { fit.Maps.Select(map => new Wire.MapInfo { Name = map.Name, Description = map.Description, VolumeCount = (uint)map.Values.Width }) },
            Tables = { fit.Fit.Tables.Select(table => new Wire.ResultInfo { Name = table.Name, Description = table.Description }) },
            Surfaces = { fit.Fit.Surfaces.Select(surface => new Wire.ResultInfo { Name = surface.Name, Description = surface.Description }) },
            LineSets = { fit.Fit.LineSets.Select(set => new Wire.ResultInfo { Name = set.Name, Description = set.Description }) },
            FileNames = { fit.Files.Select(file => file.Name) },
        };
        IfPresent(report.Aicc, aicc => summary.Aicc = aicc);
        IfPresent(report.TensorAicc, aicc => summary.TensorAicc = aicc);
        return summary;
    }

    public static Wire.HistoryPoint ToMessage(this HistoryPoint point) => new() { Seconds = point.Seconds, Aicc = point.Aicc, BlockCount = (uint)(point.Blocks ?? 0) };

    private static Wire.ModelOption ToMessage(ModelOption option)
    {
        Wire.OptionKind kind = Enum.Parse<Wire.OptionKind>(option.Kind.ToString());
        var message = new Wire.ModelOption { Name = option.Name, Help = option.Help, Kind = kind, Choices = { option.Choices } };
        if (option.Default is not null)
        {
            message.DefaultValue = option.Default;
        }

        if (option.Kind is OptionKind.Integer or OptionKind.Number)
        {
            (message.Minimum, message.Maximum) = (option.Minimum, option.Maximum);
        }

        return message;
    }

    /// <summary>Protobuf's optional fields take no null; they are left unset instead.</summary>
    public static void IfPresent<T>(T? value, Action<T> set)
        where T : struct
    {
        if (value is { } present)
        {
            set(present);
        }
    }
}
