using Blockhead.Host.Service;
using Google.Protobuf;
using Grpc.Core;

namespace Blockhead.Host.Transport;

/// <summary>Hands gRPC's calls to the service.</summary>
internal sealed class GrpcEndpoint(EngineService service) : Wire.EngineService.EngineServiceBase
{
    public override Task<Wire.GetVersionResponse> GetVersion(Wire.GetVersionRequest request, ServerCallContext context) =>
        Task.FromResult(EngineService.GetVersion());

    public override Task<Wire.ListModelsResponse> ListModels(Wire.ListModelsRequest request, ServerCallContext context) =>
        Task.FromResult(EngineService.ListModels());

    public override Task<Wire.ChooseSeriesResponse> ChooseSeries(Wire.ChooseSeriesRequest request, ServerCallContext context) =>
        Task.FromResult(EngineService.ChooseSeries(request));

    public override Task ReadScan(IAsyncStreamReader<Wire.ReadScanRequest> requestStream, IServerStreamWriter<Wire.ReadScanResponse> responseStream, ServerCallContext context) =>
        Send(service.ReadScan(Read(requestStream, context), context.CancellationToken), responseStream, context);

    public override Task MakePhantom(Wire.MakePhantomRequest request, IServerStreamWriter<Wire.MakePhantomResponse> responseStream, ServerCallContext context) =>
        Send(service.MakePhantom(request, context.CancellationToken), responseStream, context);

    public override Task<Wire.UploadScanResponse> UploadScan(IAsyncStreamReader<Wire.UploadScanRequest> requestStream, ServerCallContext context) =>
        service.UploadScan(Read(requestStream, context));

    public override Task<Wire.UploadMaskResponse> UploadMask(IAsyncStreamReader<Wire.UploadMaskRequest> requestStream, ServerCallContext context) =>
        service.UploadMask(Read(requestStream, context));

    public override Task<Wire.ReleaseResponse> Release(Wire.ReleaseRequest request, ServerCallContext context) =>
        Task.FromResult(service.Release(request));

    public override Task Fit(IAsyncStreamReader<Wire.FitRequest> requestStream, IServerStreamWriter<Wire.FitResponse> responseStream, ServerCallContext context) =>
        Send(service.Fit(Read(requestStream, context), context.CancellationToken), responseStream, context);

    public override Task<Wire.StopFitResponse> StopFit(Wire.StopFitRequest request, ServerCallContext context) =>
        Task.FromResult(service.StopFit(request));

    public override Task<Wire.GetFitResponse> GetFit(Wire.GetFitRequest request, ServerCallContext context) =>
        Task.FromResult(service.GetFit(request));

    public override Task GetBlocks(Wire.GetBlocksRequest request, IServerStreamWriter<Wire.GetBlocksResponse> responseStream, ServerCallContext context) =>
        Send(service.GetBlocks(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetBlockTable(Wire.GetBlockTableRequest request, IServerStreamWriter<Wire.GetBlockTableResponse> responseStream, ServerCallContext context) =>
        Send(service.GetBlockTable(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetFascicles(Wire.GetFasciclesRequest request, IServerStreamWriter<Wire.GetFasciclesResponse> responseStream, ServerCallContext context) =>
        Send(service.GetFascicles(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetFascicleTable(Wire.GetFascicleTableRequest request, IServerStreamWriter<Wire.GetFascicleTableResponse> responseStream, ServerCallContext context) =>
        Send(service.GetFascicleTable(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetMesh(Wire.GetMeshRequest request, IServerStreamWriter<Wire.GetMeshResponse> responseStream, ServerCallContext context) =>
        Send(service.GetMesh(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetMap(Wire.GetMapRequest request, IServerStreamWriter<Wire.GetMapResponse> responseStream, ServerCallContext context) =>
        Send(service.GetMap(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetTable(Wire.GetTableRequest request, IServerStreamWriter<Wire.GetTableResponse> responseStream, ServerCallContext context) =>
        Send(service.GetTable(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetSurface(Wire.GetSurfaceRequest request, IServerStreamWriter<Wire.GetSurfaceResponse> responseStream, ServerCallContext context) =>
        Send(service.GetSurface(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetLines(Wire.GetLinesRequest request, IServerStreamWriter<Wire.GetLinesResponse> responseStream, ServerCallContext context) =>
        Send(service.GetLines(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetRegionAverages(Wire.GetRegionAveragesRequest request, IServerStreamWriter<Wire.GetRegionAveragesResponse> responseStream, ServerCallContext context) =>
        Send(service.GetRegionAverages(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetHistory(Wire.GetHistoryRequest request, IServerStreamWriter<Wire.GetHistoryResponse> responseStream, ServerCallContext context) =>
        Send(service.GetHistory(request).ToAsyncEnumerable(), responseStream, context);

    public override Task GetFiles(Wire.GetFilesRequest request, IServerStreamWriter<Wire.GetFilesResponse> responseStream, ServerCallContext context) =>
        Send(service.GetFiles(request).ToAsyncEnumerable(), responseStream, context);

    public override Task<Wire.LoadFitResponse> LoadFit(IAsyncStreamReader<Wire.LoadFitRequest> requestStream, ServerCallContext context) =>
        service.LoadFit(Read(requestStream, context), context.CancellationToken);

    public override Task Compare(Wire.CompareRequest request, IServerStreamWriter<Wire.CompareResponse> responseStream, ServerCallContext context) =>
        Send(service.Compare(request, context.CancellationToken), responseStream, context);

    public override Task Render(IAsyncStreamReader<Wire.RenderRequest> requestStream, IServerStreamWriter<Wire.RenderResponse> responseStream, ServerCallContext context) =>
        Send(service.Render(Read(requestStream, context), context.CancellationToken), responseStream, context);

    private async IAsyncEnumerable<T> Read<T>(IAsyncStreamReader<T> stream, ServerCallContext context)
    {
        while (await Next(stream, context))
        {
            yield return stream.Current;
        }
    }

    private async Task<bool> Next<T>(IAsyncStreamReader<T> stream, ServerCallContext context)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken);
        if (service.Limits.IdleTime is { TotalMilliseconds: < int.MaxValue } idleTime)
        {
            patience.CancelAfter(idleTime);
        }

        try
        {
            return await stream.MoveNext(patience.Token);
        }
        catch (OperationCanceledException) when (patience.IsCancellationRequested && !context.CancellationToken.IsCancellationRequested)
        {
            throw new CallException(StatusCode.DeadlineExceeded, $"Nothing came for {service.Limits.IdleTime?.TotalSeconds} s, so the unfinished call was dropped (--idle-seconds).");
        }
        catch (InvalidProtocolBufferException)
        {
            throw new BadInputException($"A message is not a valid {typeof(T).Name}.");
        }
        catch (IOException)
        {
            // A broken connection can fail the read before it cancels the call.
            throw new OperationCanceledException();
        }
    }

    private static async Task Send<T>(IAsyncEnumerable<T> responses, IServerStreamWriter<T> stream, ServerCallContext context)
    {
        await foreach (T response in responses)
        {
            await stream.WriteAsync(response, context.CancellationToken);
        }
    }
}
