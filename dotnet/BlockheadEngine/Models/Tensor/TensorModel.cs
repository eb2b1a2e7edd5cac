namespace Blockhead.Models.Tensor;

/// <summary>One diffusion tensor a voxel, by Rician maximum likelihood: the yardstick for every other model.</summary>
internal sealed class TensorModel : IModel
{
    public string Name => "tensor";

    public string Summary => "One diffusion tensor in each voxel, by Rician maximum likelihood.";

    public IReadOnlyList<ModelOption> Options => [];

    /// <summary>Always runs to its end, which is soon: half a tensor fit would flatter whatever is compared with it.</summary>
    public IFit Fit(FitProblem problem, OptionValues options, FitControl control) =>
        TensorSolver.Fit(problem.Observed, problem.Gradients, problem.Sigma, control.Parallel);

    public IFit Load(ISavedFit saved) => TensorFit.Load(saved);
}
