using Blockhead.Host.Service;
using Blockhead.Host.Transport;
using Google.Protobuf;
using Grpc.Core;

namespace Blockhead.Host.InProcess;

/// <summary>The gRPC endpoint's own methods by name, so that a new one needs nothing here.</summary>
internal sealed class MethodTable : ServiceBinderBase
{
    private readonly Dictionary<string, Func<LocalCall, Task>> methods = [];

    public MethodTable(EngineService service) => Wire.EngineService.BindService(this, new GrpcEndpoint(service));

    public Task Run(string method, LocalCall call) =>
        methods.TryGetValue(method, out Func<LocalCall, Task>? run) ? run(call) : throw new CallException(StatusCode.Unimplemented, $"This engine has no method {method}.");

    public override void AddMethod<TRequest, TResponse>(Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler) =>
        Add(method, async call => await call.WriteAsync(await handler!(await call.ReadOne(), call)));

    public override void AddMethod<TRequest, TResponse>(Method<TRequest, TResponse> method, ClientStreamingServerMethod<TRequest, TResponse>? handler) =>
        Add(method, async call => await call.WriteAsync(await handler!(call, call)));

    public override void AddMethod<TRequest, TResponse>(Method<TRequest, TResponse> method, ServerStreamingServerMethod<TRequest, TResponse>? handler) =>
        Add(method, async call => await handler!(await call.ReadOne(), call, call));

    public override void AddMethod<TRequest, TResponse>(Method<TRequest, TResponse> method, DuplexStreamingServerMethod<TRequest, TResponse>? handler) =>
        Add(method, call => handler!(call, call, call));

    private void Add<TRequest, TResponse>(Method<TRequest, TResponse> method, Func<TypedCall<TRequest, TResponse>, Task> run)
    {
        MessageParser parser = Wire.EngineService.Descriptor.FindMethodByName(method.Name).InputType.Parser;
        methods[method.Name] = call => run(new(call, method.FullName, parser));
    }
}
