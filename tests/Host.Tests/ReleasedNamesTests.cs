using System.Reflection;

namespace Blockhead.Host.Tests;

/// <summary>The only public type of release d23be45. Python.NET clients find it and its members by name.</summary>
public sealed class ReleasedNamesTests
{
    private static Type Engine => Assembly.Load("GrpcHost").GetExportedTypes().Single(type => type.FullName == "Blockhead.Host.InProcessEngine");

    [Fact]
    public void The_in_process_engine_is_made_without_arguments_and_disposed() =>
        Assert.IsAssignableFrom<IDisposable>(Activator.CreateInstance(Engine)).Dispose();

    [Theory]
    [InlineData("Int64 Start(String method)")]
    [InlineData("Boolean Send(Int64 call, Int64 address, Int32 length)")]
    [InlineData("Void EndRequests(Int64 call)")]
    [InlineData("Int32 Wait(Int64 call, Int32 milliseconds)")]
    [InlineData("Boolean Receive(Int64 call, Int64 address, Int32 length)")]
    [InlineData("String Outcome(Int64 call)")]
    [InlineData("Void Close(Int64 call)")]
    [InlineData("Void Dispose()")]
    public void A_released_method_remains(string signature) =>
        Assert.Contains(signature, Engine.GetMethods(BindingFlags.Public | BindingFlags.Instance).SelectMany(WaysToCall));

    private static IEnumerable<string> WaysToCall(MethodInfo method)
    {
        ParameterInfo[] parameters = method.GetParameters();
        for (int count = parameters.Count(parameter => !parameter.IsOptional); count <= parameters.Length; count++)
        {
            yield return $"{method.ReturnType.Name} {method.Name}({string.Join(", ", parameters.Take(count).Select(parameter => $"{parameter.ParameterType.Name} {parameter.Name}"))})";
        }
    }
}
