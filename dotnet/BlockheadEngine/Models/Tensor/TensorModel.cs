using Blockhead.Imaging;

namespace Blockhead.Models.Tensor;

/// <summary>One diffusion tensor a voxel, by Rician maximum likelihood: the yardstick for every other model.</summary>
internal sealed class TensorModel : IModel
{
    public string Name => "tensor";

    public string Summary => "One diffusion tensor in each voxel, by Rician maximum likelihood.";

    public IReadOnlyList<ModelOption> Options => [];

    /// <summary>The tensors of some samples of a problem's scan. Those of its own are solved only once.</summary>
    public static TensorFit Of(FitProblem problem, RegionValues samples, ParallelOptions parallel) =>
        samples == problem.Observed && problem.Yardstick is TensorFit solved ? solved : TensorSolver.Fit(samples, problem.Gradients, problem.Sigma, parallel);

    /// <summary>Always runs to its end, which is soon: half a tensor fit would flatter whatever is compared with it.</summary>
    public IFit Fit(FitProblem problem, OptionValues options, FitControl control) => Of(problem, problem.Observed, control.Parallel);

    public IFit Load(ISavedFit saved) => TensorFit.Load(saved);
}
