using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Sticks;

/// <summary>
/// What turns the lobe cos⁴γ into a stick's signal exp(-bd·cos²γ), for the degrees 0, 2 and 4: the ratio of their integrals against each Legendre polynomial.
/// The closed form (Schultz et al. 2010, Eq. 5) cancels badly at small bd, so this is a Gauss-Legendre sum.
/// </summary>
internal static class StickKernel
{
    public const int DegreeCount = 3;

    private const int Order = 24;

    // The integrands are even, so the positive nodes are enough.
    private static readonly Node[] Nodes = [.. Enumerable.Range(0, Order / 2).Select(NodeAt)];

    /// <summary>The mean of cos⁴γ times a Legendre polynomial, over the sphere.</summary>
    public static float LobeIntegral(int degree) => degree == 0 ? 1f / 5 : degree == 2 ? 4f / 35 : 8f / 315;

    public static void At(Lanes bd, Span<Lanes> byDegree)
    {
        Lanes zeroth = Lanes.Zero, second = Lanes.Zero, fourth = Lanes.Zero;
        foreach (Node node in Nodes)
        {
            Lanes signal = Exp(bd * -node.Square);
            zeroth = MulAdd(signal, Of(node.Zeroth), zeroth);
            second = MulAdd(signal, Of(node.Second), second);
            fourth = MulAdd(signal, Of(node.Fourth), fourth);
        }

        (byDegree[0], byDegree[1], byDegree[2]) = (zeroth, second, fourth);
    }

    private static Node NodeAt(int index)
    {
        double t = Math.Cos(Math.PI * (index + 0.75) / (Order + 0.5)), slope = 0;
        for (int newton = 0; newton < 6; newton++)
        {
            slope = Order * (t * Legendre(Order, t) - Legendre(Order - 1, t)) / (t * t - 1);
            t -= Legendre(Order, t) / slope;
        }

        double weight = 2 / ((1 - t * t) * slope * slope);
        float Share(int degree) => (float)(weight * Legendre(degree, t) / LobeIntegral(degree));
        return new((float)(t * t), Share(0), Share(2), Share(4));
    }

    private static double Legendre(int degree, double t)
    {
        double value = 1, before = 0;
        for (int l = 1; l <= degree; l++)
        {
            (value, before) = (((2 * l - 1) * t * value - (l - 1) * before) / l, value);
        }

        return value;
    }

    private readonly record struct Node(float Square, float Zeroth, float Second, float Fourth);
}
