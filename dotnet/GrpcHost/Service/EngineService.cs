using System.Runtime.CompilerServices;
using System.Text;
using Blockhead.Comparison;
using Blockhead.Fitting;
using Blockhead.Formats;
using Blockhead.Formats.Dicom;
using Blockhead.Host.Messages;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using Blockhead.Phantoms;
using Blockhead.Reporting;
using Grpc.Core;

namespace Blockhead.Host.Service;

/// <summary>
/// The methods of engine_service.proto, messages in and messages out, for any transport.
/// A transport reports what they throw by <see cref="CallException.StatusOf"/>.
/// </summary>
internal sealed class EngineService : IDisposable
{
    private static readonly TimeSpan TidyingPeriod = TimeSpan.FromSeconds(1);

    private readonly Store<Scan> scans;
    private readonly Store<Image> masks;
    private readonly Store<FitJob> fits;
    private readonly Capacity capacity;

    /// <summary>Two queues, so that a call of seconds never waits behind fits of an hour.</summary>
    private readonly JobQueue fitting, shortJobs;
    private readonly ITimer tidying;

    public EngineService(HostLimits limits, TimeProvider clock)
    {
        (Limits, capacity) = (limits, new(limits));
        (scans, masks, fits) = (new("scan", clock), new("mask", clock), new("fit", clock));
        (fitting, shortJobs) = (new("fits", limits), new("calls that read, load, compare or render", limits));
        tidying = clock.CreateTimer(_ => Tidy(), null, TidyingPeriod, TidyingPeriod);
    }

    public HostLimits Limits { get; }

    public static Wire.GetVersionResponse GetVersion() => new() { Version = typeof(Scan).Assembly.GetName().Version!.ToString(3) };

    public static Wire.ListModelsResponse ListModels() => new() { Models = { ModelCatalog.All.Select(model => model.ToMessage()) } };

    public static Wire.ChooseSeriesResponse ChooseSeries(Wire.ChooseSeriesRequest request)
    {
        var files = new UploadedFiles(request.Files.Select(file => KeyValuePair.Create(file.Key, file.Value.ToByteArray())));
        List<string> warnings = [];
        DicomSeries series = new Conversion(request.ExitStatus, request.Log, [.. request.Files.Keys], files).Choose(request.Name, request.HasSeries ? request.Series : null, request.HasTable, warnings);
        return new() { Stem = series.Stem, ShownStem = DicomScan.ShownStem(request.Name, series), Warnings = { warnings } };
    }

    public async IAsyncEnumerable<Wire.RenderResponse> Render(IAsyncEnumerable<Wire.RenderRequest> requests, [EnumeratorCancellation] CancellationToken cancel)
    {
        using Capacity.Lease room = capacity.ForCall();
        (Wire.RenderSettings settings, List<Block> blocks) = await ReadWithBlocks(requests, room, request => (request.Settings, request.Blocks));
        GradientTable gradients = settings.Gradients.ToTable(warnings: []);
        VoxelGrid grid = settings.Grid.ToGrid(gradients.Count, "The image to render");
        MemoryCost.CheckedCells(BlockCheck.Checked(blocks), grid);

        // The renderer has the image in two layouts, and a few numbers of its own for each voxel.
        room.Add("The image to render", 2 * MemoryCost.OfImage(grid, gradients.Count + 4));
        RegionValues rendered = await shortJobs.Run(() => BlockRenderer.Render(blocks, Region.Whole(grid), gradients), cancel);
        foreach (Wire.ImagePiece piece in rendered.ToPieces())
        {
            yield return new() { Image = piece };
        }
    }

    public async IAsyncEnumerable<Wire.ReadScanResponse> ReadScan(IAsyncEnumerable<Wire.ReadScanRequest> requests, [EnumeratorCancellation] CancellationToken cancel)
    {
        using Capacity.Lease room = capacity.ForCall();
        Wire.ScanFileNames? names = null;
        FileReceiver received = await new FileReceiver(room).AddAll(requests.SkipWhile(request => names is null && (names = request.Names) is not null).Select(request => request.File));
        var files = new UploadedFiles(received.Finish());
        if (names is null)
        {
            throw CallException.OutOfOrder("The names of a scan's files must come first and once, and then only files.");
        }

        var gradients = new GradientFiles(names.HasBval ? names.Bval : null, names.HasBvec ? names.Bvec : null, names.HasGrad ? names.Grad : null);
        Scan scan = await shortJobs.Run(() => ScanFile.Read(names.Scan, gradients, files), cancel);
        foreach (Wire.ScanPiece piece in scan.ToPieces())
        {
            yield return new() { Scan = piece };
        }
    }

    public async IAsyncEnumerable<Wire.MakePhantomResponse> MakePhantom(Wire.MakePhantomRequest request, [EnumeratorCancellation] CancellationToken cancel)
    {
        using Capacity.Lease room = capacity.ForCall();
        Phantom phantom = await shortJobs.Run(() => Phantom.Make(request.ToSettings()), cancel);
        room.Add("The phantom", 2 * MemoryCost.OfImage(phantom.Scan.Grid, phantom.Scan.Gradients.Count));
        IEnumerable<Wire.MakePhantomResponse> responses = phantom.Scan.ToPieces().Select(piece => new Wire.MakePhantomResponse { Scan = piece })
            .Concat(FitFolder.MaskOf(phantom.Mask).ToPieces().Select(piece => new Wire.MakePhantomResponse { Mask = piece }))
            .Concat(phantom.Blocks.ToBatches().Select(batch => new Wire.MakePhantomResponse { Blocks = batch }));
        foreach (Wire.MakePhantomResponse response in responses)
        {
            yield return response;
        }
    }

    public async Task<Wire.UploadScanResponse> UploadScan(IAsyncEnumerable<Wire.UploadScanRequest> requests)
    {
        static CallException OutOfOrder() => CallException.OutOfOrder("A scan must come as one gradient table and then its image.");
        var warnings = new List<string>();
        using Capacity.Lease room = capacity.ForItem();
        var image = new ImageReceiver("The scan", room);
        GradientTable? gradients = null;
        await foreach (Wire.UploadScanRequest request in requests)
        {
            if (gradients is null)
            {
                gradients = (request.Gradients ?? throw OutOfOrder()).ToTable(warnings);
            }
            else
            {
                image.Add(request.Image ?? throw OutOfOrder());
            }
        }

        Scan scan = gradients is null ? throw OutOfOrder() : Scan.Create(image.Finish(), gradients, warnings);

        // The volumes that screening changes are copies, which live as long as the scan.
        var survey = ScanSurvey.Of(scan);
        room.Add("The scan", MemoryCost.OfImage(scan.Grid, survey.Usable.Image.Volumes.Except(scan.Image.Volumes).Count()));
        string[] tableWarnings = survey.CheckTable();
        return new() { ScanId = scans.Add(scan, room), Warnings = { scan.Warnings, tableWarnings } };
    }

    public async Task<Wire.UploadMaskResponse> UploadMask(IAsyncEnumerable<Wire.UploadMaskRequest> requests)
    {
        using Capacity.Lease room = capacity.ForItem();
        var image = new ImageReceiver("The mask", room);
        await foreach (Wire.UploadMaskRequest request in requests)
        {
            image.Add(request.Image);
        }

        return new() { MaskId = masks.Add(image.Finish(), room) };
    }

    public Wire.ReleaseResponse Release(Wire.ReleaseRequest request)
    {
        scans.Remove(request.Id);
        masks.Remove(request.Id);
        fits.Remove(request.Id)?.Discard();
        return new();
    }

    /// <summary>The fit is kept only if the caller reads to the end.</summary>
    public async IAsyncEnumerable<Wire.FitResponse> Fit(IAsyncEnumerable<Wire.FitRequest> requests, [EnumeratorCancellation] CancellationToken cancel)
    {
        using Capacity.Lease room = capacity.ForItem();
        using var guides = new GuideReceiver(masks, room);
        (Wire.FitSettings asked, List<Block> blocks) = await ReadWithBlocks(requests, room, request => guides.Add(request) ? (null, new()) : (request.Settings, request.InitialBlocks));
        FitRequest wanted = guides.Finish(asked.ToRequest() with { Mask = MaskOf(asked), Start = StartOf(asked, blocks) }, asked);

        // A finished fit keeps the guides that define it, for the refits of a comparison.
        long keptBytes = GuideInputs.Define(wanted.Check().Model) ? room.Uploaded : 0;
        using Capacity.Lease borrowed = scans.Borrow(asked.ScanId, out Scan scan);
        MemoryCost.CheckedCells(wanted.Start.Blocks(), scan.Grid);
        (scan, Region? region) = wanted.Locate(scan);

        // Room for the result is taken first, so that finished work is never refused.
        room.Add("The fit", MemoryCost.OfFit(region?.Count ?? scan.Grid.VoxelCount, scan.Gradients.Count));
        var job = new FitJob(control => FinishedFit.Of(FitRunner.Run(scan, region, wanted, control)), asked.ToControl(), fitting);
        string id = fits.Add(job, room);
        using CancellationTokenRegistration onCancel = cancel.Register(job.Discard);
        bool delivered = false;
        try
        {
            yield return new() { FitId = id };
            await foreach (Wire.FitResponse update in job.Updates(asked.Preview))
            {
                yield return update;
            }

            room.Settle(MemoryCost.Of(job.Result) + keptBytes);
            yield return new() { Summary = job.Result.ToSummary(id) };
            delivered = true;
        }
        finally
        {
            if (!delivered)
            {
                job.Discard();
                await Task.WhenAny(job.Work);
                fits.Remove(id);
            }
        }
    }

    public Wire.StopFitResponse StopFit(Wire.StopFitRequest request)
    {
        fits[request.FitId].Stop();
        return new();
    }

    public Wire.GetFitResponse GetFit(Wire.GetFitRequest request) => new() { Summary = fits[request.FitId].Result.ToSummary(request.FitId) };

    public IEnumerable<Wire.GetBlocksResponse> GetBlocks(Wire.GetBlocksRequest request) =>
        BlocksOf(request.FitId).ToBatches().Select(batch => new Wire.GetBlocksResponse { Blocks = batch });

    public IEnumerable<Wire.GetBlockTableResponse> GetBlockTable(Wire.GetBlockTableRequest request) =>
        BlocksOf(request.FitId).ToTablePieces().Select(piece => new Wire.GetBlockTableResponse { Table = piece });

    public IEnumerable<Wire.GetFasciclesResponse> GetFascicles(Wire.GetFasciclesRequest request) =>
        fits[request.FitId].Result.Fit.Fascicles().Select(fascicle => new Wire.GetFasciclesResponse { Fascicle = fascicle.ToMessage() });

    public IEnumerable<Wire.GetFascicleTableResponse> GetFascicleTable(Wire.GetFascicleTableRequest request) =>
        fits[request.FitId].Result.Fit.ToFascicleTablePieces().Select(piece => new Wire.GetFascicleTableResponse { Table = piece });

    public IEnumerable<Wire.GetMeshResponse> GetMesh(Wire.GetMeshRequest request) =>
        BlocksOf(request.FitId).ToMeshPieces().Select(piece => new Wire.GetMeshResponse { Mesh = piece });

    public IEnumerable<Wire.GetMapResponse> GetMap(Wire.GetMapRequest request)
    {
        VoxelMap map = Named(fits[request.FitId].Result.Maps, candidate => candidate.Name, request.Name, "map");
        return (request.Crop ? map.Values.Cropped() : map.Values).ToPieces(map.Outside).Select(piece => new Wire.GetMapResponse { Image = piece });
    }

    public IEnumerable<Wire.GetTableResponse> GetTable(Wire.GetTableRequest request) =>
        Named(fits[request.FitId].Result.Fit.Tables, table => table.Name, request.Name, "table").ToPieces().Select(piece => new Wire.GetTableResponse { Table = piece });

    public IEnumerable<Wire.GetSurfaceResponse> GetSurface(Wire.GetSurfaceRequest request) =>
        Named(fits[request.FitId].Result.Fit.Surfaces, surface => surface.Name, request.Name, "surface").ToPieces().Select(piece => new Wire.GetSurfaceResponse { Shape = piece });

    public IEnumerable<Wire.GetLinesResponse> GetLines(Wire.GetLinesRequest request) =>
        Named(fits[request.FitId].Result.Fit.LineSets, set => set.Name, request.Name, "set of lines").ToPieces().Select(piece => new Wire.GetLinesResponse { Shape = piece });

    /// <summary>The one warning, that the fit was stopped early, is in the fit's summary.</summary>
    public IEnumerable<Wire.GetRegionAveragesResponse> GetRegionAverages(Wire.GetRegionAveragesRequest request) =>
        RegionAverages.Of(fits[request.FitId].Result.Candidate with { Name = "The fit" }, masks[request.MaskId], "The labels", warnings: [])
            .ToPieces().Select(piece => new Wire.GetRegionAveragesResponse { Table = piece });

    public IEnumerable<Wire.GetHistoryResponse> GetHistory(Wire.GetHistoryRequest request) =>
        fits[request.FitId].Result.Report.History.Chunk(Pieces.Rows).Select(rows => new Wire.GetHistoryResponse { Points = { rows.Select(point => point.ToMessage()) } });

    public IEnumerable<Wire.GetFilesResponse> GetFiles(Wire.GetFilesRequest request)
    {
        IReadOnlyList<FitFile> all = fits[request.FitId].Result.Files;
        IReadOnlyList<FitFile> chosen = request.Names.Count == 0 ? all : [.. request.Names.Distinct().Select(name => Named(all, file => file.Name, name, "file"))];
        return chosen.SelectMany(file => file.ToPieces()).Select(piece => new Wire.GetFilesResponse { File = piece });
    }

    public async Task<Wire.LoadFitResponse> LoadFit(IAsyncEnumerable<Wire.LoadFitRequest> requests, CancellationToken cancel)
    {
        using Capacity.Lease room = capacity.ForItem();
        FileReceiver received = await new FileReceiver(room).AddAll(requests.Select(request => request.File));

        // A subfolder has a map for each of many parts, and only the voxels that a part reaches are kept.
        Dictionary<string, byte[]> files = received.Finish(inTurn: name => name.Contains('/', StringComparison.Ordinal));
        FinishedFit result = await shortJobs.Run(() => FinishedFit.Load(files, room), cancel);
        cancel.ThrowIfCancellationRequested();
        room.Settle(MemoryCost.Of(result) + files.Values.Sum(file => file.LongLength));
        return new() { Summary = result.ToSummary(fits.Add(new(result), room)) };
    }

    public async IAsyncEnumerable<Wire.CompareResponse> Compare(Wire.CompareRequest request, [EnumeratorCancellation] CancellationToken cancel)
    {
        request.Check();
        using Capacity.Lease room = capacity.ForCall();
        Candidate[] candidates = [.. request.Fits.Select(fit => fits[fit.FitId].Result.Candidate with { Name = fit.Name })];
        Scan? scan = request.ScanId is "" ? null : scans[request.ScanId];
        Scan? repeat = request.RepeatScanId is "" ? null : scans[request.RepeatScanId];
        var tests = new ComparisonRequest(
            request.TruthScanId is "" ? null : new("The truth", scans[request.TruthScanId].Image, S0: null),
            request.HasTruthS0 ? request.TruthS0 : null,
            request.HasFolds ? request.Folds : null,
            repeat is null ? null : _ => (repeat, "The repeat"));
        FitControl control = FitControl.Of(seed: null, request.HasThreads ? request.Threads : null) with { Stop = cancel };
        room.Add("The comparison", MemoryCost.OfComparison(candidates, tests.Refits));
        (FitRanking ranking, byte[]? html) = await (tests.Refits ? fitting : shortJobs).Run(() => Rank(candidates, tests, scan, request.Html, control), cancel);
        yield return new() { Ranking = ranking.ToMessage(request) };
        foreach (Wire.ImagePiece piece in ranking.BestModel.ToPieces())
        {
            yield return new() { BestModel = piece };
        }

        foreach (Wire.FilePiece piece in html is null ? [] : new FitFile(ComparisonFolder.PageFile, stream => stream.Write(html)).ToPieces())
        {
            yield return new() { Html = piece };
        }
    }

    public void Dispose() => tidying.Dispose();

    private static async Task<(TSettings, List<Block>)> ReadWithBlocks<TRequest, TSettings>(
        IAsyncEnumerable<TRequest> requests, Capacity.Lease room, Func<TRequest, (TSettings?, Wire.BlockBatch?)> open)
        where TSettings : class
    {
        static CallException OutOfOrder() => CallException.OutOfOrder("The settings must come first and once, and then only blocks or, for a fit, streamlines and an atlas's files.");
        TSettings? settings = null;
        var blocks = new List<Block>();
        await foreach ((TSettings? offered, Wire.BlockBatch? batch) in requests.Select(open))
        {
            if (settings is null)
            {
                settings = offered ?? throw OutOfOrder();
            }
            else
            {
                room.AddUpload("The blocks", (long)MemoryCost.BytesPerBlock * (batch ?? throw OutOfOrder()).Blocks.Count);
                blocks.AddBatch(batch);
            }
        }

        return (settings ?? throw OutOfOrder(), blocks);
    }

    private static (FitRanking, byte[]? Html) Rank(Candidate[] candidates, ComparisonRequest tests, Scan? scan, bool html, FitControl control)
    {
        var ranking = FitRanking.Of(candidates);
        if (scan is not null && Comparability.ScanDifference(ranking.Witness, scan) is { } difference)
        {
            (ranking, scan) = tests.Refits
                ? throw new BadInputException($"The given scan is not the one that was fitted ({difference}).")
                : (ranking with { Warnings = [.. ranking.Warnings, $"The report leaves out the given scan, which is not the one that was fitted ({difference})."] }, default(Scan));
        }

        ranking = tests.Score(ranking, scan, control);
        return (ranking, html ? Encoding.UTF8.GetBytes(HtmlReport.Of(ranking, scan)) : null);
    }

    private static T Named<T>(IReadOnlyList<T> items, Func<T, string> nameOf, string name, string noun)
        where T : class => items.FirstOrDefault(item => nameOf(item) == name)
        ?? throw new CallException(StatusCode.NotFound, $"The fit has no {noun} '{name}'. It has: {string.Join(", ", items.Select(nameOf))}.");

    private void Tidy()
    {
        if (Limits.IdleTime is { } idleTime)
        {
            scans.Expire(idleTime);
            masks.Expire(idleTime);
            fits.Expire(idleTime);
        }

        capacity.ReturnFreedMemory(fitting.IsBusy);
    }

    private IReadOnlyList<Block> BlocksOf(string fitId) => fits[fitId].Result.Fit.State.Blocks();

    private RegionSource? MaskOf(Wire.FitSettings asked) => asked switch
    {
        { MaskId: "", HasMaskLabel: true } or { MaskId: "", MoreMaskLabels.Count: > 0 } => throw new BadInputException("A label was given without a mask."),
        { MaskId: "" } => null,
        _ => (grid, warnings) => Regions.FromMask(grid, masks[asked.MaskId], asked.HasMaskLabel ? [asked.MaskLabel, .. asked.MoreMaskLabels] : [.. asked.MoreMaskLabels], warnings: warnings),
    };

    private IFitState? StartOf(Wire.FitSettings asked, List<Block> blocks) => (asked.StartFitId, blocks) switch
    {
        ("", []) => null,
        ("", _) => new BlockState(BlockCheck.Checked(blocks)),
        (string id, []) => fits[id].Result.Fit.State ?? throw new BadInputException($"A fit of the model '{fits[id].Result.Report.Model}' has nothing to continue from."),
        _ => throw new BadInputException("Give one start: either a fit or blocks."),
    };
}
