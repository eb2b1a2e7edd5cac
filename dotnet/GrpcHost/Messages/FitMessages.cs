using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;

namespace Blockhead.Host.Messages;

/// <summary>Models, settings, progress and results, to and from their messages.</summary>
internal static class FitMessages
{
    /// <summary>More than any machine's cores, and within what <see cref="ParallelOptions"/> can use.</summary>
    private const int MostThreads = 4096;

    public static Wire.Model ToMessage(this IModel model) => new() { Name = model.Name, Summary = model.Summary, Options = { model.Options.Select(ToMessage) } };

    public static FitSettings ToSettings(this Wire.FitSettings message, IReadOnlyList<Block> initialBlocks, IReadOnlyList<Vec3[]> tracts)
    {
        if (message.HasTimeLimit && !(message.TimeLimit is > 0 and <= int.MaxValue))
        {
            throw new BadInputException($"The time limit must be a positive number of seconds, not {message.TimeLimit}.");
        }

        var settings = new FitSettings
        {
            Model = message.Model is "" ? ModelCatalog.Default.Name : message.Model,
            Options = message.Options,
            Sigma = message.HasSigma ? message.Sigma : null,
            TimeLimit = message.HasTimeLimit ? TimeSpan.FromSeconds(message.TimeLimit) : null,
            Device = message.Device is "" ? DeviceChooser.Auto : message.Device,
            InitialBlocks = BlockCheck.Checked(initialBlocks),
            Tracts = tracts,
        };
        settings.Check();
        return settings;
    }

    public static FitControl ToControl(this Wire.FitSettings message)
    {
        if (message is { HasThreads: true, Threads: < 1 or > MostThreads })
        {
            throw new BadInputException($"The number of threads must be from 1 to {MostThreads}, not {message.Threads}.");
        }

        var defaults = new FitControl();
        return new() { Seed = message.HasSeed ? message.Seed : defaults.Seed, Threads = message.HasThreads ? message.Threads : defaults.Threads };
    }

    public static Wire.Progress ToMessage(this FitProgress progress, bool hasPreview)
    {
        var message = new Wire.Progress { Stage = progress.Stage, Seconds = progress.Seconds, HasPreview = hasPreview };
        IfPresent(progress.Aicc, aicc => message.Aicc = aicc);
        IfPresent(progress.TensorAicc, aicc => message.TensorAicc = aicc);
        IfPresent(progress.Blocks?.Count, count => message.BlockCount = (uint)count);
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
            BlockCount = (uint)fit.Blocks.Count,
            FascicleCount = (uint)fit.Fascicles.Count,
            Warnings = { report.Warnings },
            Maps = { fit.Maps.Select(map => new Wire.MapInfo { Name = map.Name, Description = map.Description, VolumeCount = (uint)map.Values.Width }) },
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

        if (option.Kind != OptionKind.Choice)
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
