using System.Text;
using System.Text.Json.Nodes;
using Blockhead.Compute;
using Blockhead.Fitting;
using Blockhead.Tests.Compute;
using ILGPU;
using ILGPU.Backends.OpenCL;
using ILGPU.IR;
using ILGPU.IR.Intrinsics;
using ILGPU.IR.Values;

namespace Blockhead.Tests.Fitting;

public class DeviceChooserTests
{
    private readonly List<string> warnings = [];

    [Fact]
    public void A_sound_device_is_opened_once_and_only_for_a_model_with_kernels()
    {
        int openings = 0;
        var chooser = new DeviceChooser(new GpuSource("cuda", () => true, () => ++openings > 0 ? TestGpus.Get(TestGpus.Emulated) : null));

        Assert.Null(Choose(chooser, "auto", "tensor"));
        Assert.Null(Choose(chooser, "cpu"));
        Assert.Contains("'tensor'", Refusal(chooser, "cuda", "tensor"));
        Assert.Equal(0, openings);

        Assert.Same(TestGpus.Get(TestGpus.Emulated), Choose(chooser, "auto"));
        Assert.Same(TestGpus.Get(TestGpus.Emulated), Choose(chooser, "cuda"));
        Assert.Equal(1, openings);
        Assert.Empty(warnings);
    }

    [Fact]
    [Trait("Tier", "slow")]
    public void A_device_whose_exponential_is_half_a_percent_off_is_turned_down()
    {
        using Gpu wrong = TestGpus.OpenPocl(builder => builder.GetIntrinsicManager().RegisterUnaryArithmetic(
            UnaryArithmeticKind.ExpF, BasicValueType.Float32, new CLIntrinsic(typeof(DeviceChooserTests), nameof(WrongExp), IntrinsicImplementationMode.Redirect)));
        var chooser = new DeviceChooser(new GpuSource("opencl", () => true, () => wrong));

        Assert.Null(Choose(chooser, "auto"));
        Assert.Contains("failed its self-check", Assert.Single(warnings));
        Assert.Contains("failed its self-check", Refusal(chooser, "opencl"));
    }

    [Fact]
    public void A_device_that_rejects_a_kernel_is_not_used_again()
    {
        using Gpu gpu = TestGpus.OpenEmulated();
        var source = new GpuSource("cuda", () => true, () => gpu);

        Assert.Same(gpu, source.Prepare([]).Gpu);
        Assert.Contains("could not be set up", source.Prepare([Throwing]).Fault);
        Assert.Null(source.Prepare([]).Gpu);
    }

    [Fact]
    public void Auto_goes_past_a_broken_driver_to_the_next_device()
    {
        var chooser = new DeviceChooser(
            new("cuda", () => true, () => throw new InvalidOperationException("The driver is too old.")), new("opencl", () => true, () => TestGpus.Get(TestGpus.Emulated)));

        Assert.NotNull(Choose(chooser, "auto"));
        Assert.Contains("too old", Assert.Single(warnings));
        Assert.Contains("too old", Refusal(chooser, "cuda"));
    }

    [Fact]
    public void Without_a_device_auto_is_silent_and_a_name_is_an_error()
    {
        var chooser = new DeviceChooser(new("cuda", () => false, () => throw new InvalidOperationException("Opened without a driver.")), new("opencl", () => true, () => null));

        Assert.Null(Choose(chooser, "auto"));
        Assert.Empty(warnings);
        Assert.Contains("no GPU", Refusal(chooser, "opencl"));
        Assert.Contains("auto, cpu, cuda or opencl, not 'gpu'", Refusal(chooser, "gpu"));
    }

    [Fact]
    public void A_report_that_names_no_device_still_opens()
    {
        Dictionary<string, byte[]> files = FitFolder.Files(Synthetic.FitTensor(Synthetic.Scan(10), 10)).ToDictionary(file => file.Name, file =>
        {
            using var stream = new MemoryStream();
            file.Write(stream);
            return stream.ToArray();
        });
        Assert.Equal("cpu", FitFolder.Load(files).Report.Device);

        JsonObject report = JsonNode.Parse(files[FitFolder.ReportFile])!.AsObject();
        Assert.True(report.Remove("device"));
        files[FitFolder.ReportFile] = Encoding.UTF8.GetBytes(report.ToJsonString());

        Assert.Null(FitFolder.Load(files).Report.Device);
    }

    private static void Throwing(Index1D index, int value) => throw new InvalidOperationException();

    private static float WrongExp(float x) => 1.005f * MathF.Pow(MathF.E, x);

    private Gpu? Choose(DeviceChooser chooser, string device, string model = "tissue") => chooser.Choose(device, ModelCatalog.Find(model), new(ModelCatalog.Find(model)), warnings);

    private string Refusal(DeviceChooser chooser, string device, string model = "tissue") => Assert.Throws<BadInputException>(() => Choose(chooser, device, model)).Message;
}
