namespace Blockhead.Compute;

/// <summary><see cref="RicianWide"/> for one sample, as GPU kernels need it: the same rational functions, in units of sigma.</summary>
internal static class RicianScalar
{
    private const float Largest = RicianWide.Largest;

    /// <summary>y·I1/I0(y·ν).</summary>
    public static float Target(float y, float nu)
    {
        float z = MathF.Min(y * MathF.Abs(nu), Largest);
        float above = z * (z * (z * (z * (z * 0.001585749f + 0.00535292036f) + 0.0297052277f) + 0.100353635f) + 0.230855592f) + 0.499999362f;
        float below = z * (z * (z * (z * (z * 0.00158575103f + 0.00614478255f) + 0.0330566494f) + 0.11547965f) + 0.326244076f) + 0.461645557f;
        float target = y * (z * above / (z * below + 1));
        return nu < 0 ? -target : target;
    }

    /// <summary>The part of -2 log L that depends on ν: (y - |ν|)² - 2 ln(e^-z I0(z)).</summary>
    public static float Loss(float y, float nu)
    {
        float size = MathF.Abs(nu), gap = y - size, z = y * size;
        return gap * gap + MathF.Log(InverseSquare(z) * MathF.Max(z * (1 / Largest), 1));
    }

    /// <summary>(e^-z I0(z))^-2, for z held to <see cref="Largest"/>.</summary>
    public static float InverseSquare(float z)
    {
        z = MathF.Min(z, Largest);
        float above = z * (z * (z * (z * (z * 0.0710896022f + 0.0814795404f) + 0.641406611f) + 1.46603817f) + 2.44481958f) + 2.32893505f;
        float below = z * (z * (z * (z * (z * 0.0113142038f + 0.0158150163f) + 0.106142525f) + 0.280118216f) + 0.329384788f) + 1;
        return (z * above + 1.0000051f) / below;
    }
}
