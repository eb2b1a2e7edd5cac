using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks;

/// <summary><see cref="Arc"/> for one voxel.</summary>
internal readonly struct VoxelArc
{
    /// <summary>As in <see cref="Arc"/>.</summary>
    public readonly float S, Stretch;

    /// <summary>From the axis, along the block's second and third axes as the arc has carried them, mm.</summary>
    public readonly float Y, Z;

    private readonly float cos, sin, inwards, across, x, u, k, nY, nZ;

    public VoxelArc(Float3 q, FlatForm form)
    {
        (k, nY, nZ) = (form.K, form.NY, form.NZ);
        (x, u, across) = (q.X, q.Y * nY + q.Z * nZ, q.Z * nY - q.Y * nZ);
        float rise = x * k, run = 1 - u * k, radius = MathF.Sqrt(rise * rise + run * run), inverse = 1 / MathF.Max(radius, 1e-6f);
        (cos, sin, Stretch) = (run * inverse, rise * inverse, MathF.Max(radius, 0.05f));
        S = k == 0 ? x : Angle(rise, run) / k;
        inwards = (u + u - (x * x + u * u) * k) / (radius + 1);
        (Y, Z) = (inwards * nY - across * nZ, inwards * nZ + across * nY);
    }

    /// <summary>From (T, N, B) to (x, n, b).</summary>
    public Float3 Carry(Float3 v) => new(v.X * cos - v.Y * sin, v.X * sin + v.Y * cos, v.Z);

    /// <summary>From along the axis and the section's two sides to (T, N, B).</summary>
    public Float3 FromSection(float along, float y, float z) => new(along, y * nY + z * nZ, z * nY - y * nZ);

    /// <summary>As <see cref="Arc.Differentiate"/>.</summary>
    public void Differentiate(Float3 gradient, Float3 byTurn, Rows slopes)
    {
        Float3 g = Carry(gradient), turn = Carry(byTurn) + g.Cross(new(x, u, across));
        SetPair(slopes, Parameter.Shift + 1, -g.Y, -g.Z);
        slopes[Parameter.Turn] = turn.X;
        SetPair(slopes, Parameter.Turn + 1, turn.Y, turn.Z);

        float s2 = S * S, phi2 = s2 * k * k;
        float sag = s2 * (0.5f - phi2 * (1f / 24 - phi2 * (1f / 720 - phi2 * (1f / 40320))));
        float lag = s2 * S * k * (1f / 6 - phi2 * (1f / 120 - phi2 * (1f / 5040))), chord = S - lag * k;
        float tighter = byTurn.Z * S - gradient.X * (lag - inwards * S) - gradient.Y * sag;
        float sideways = (gradient.X * across - byTurn.Y) * chord - (g.Z * Stretch + (gradient.Y * across + byTurn.X) * k) * sag;
        SetPair(slopes, Parameter.Bend, tighter, sideways);
    }

    /// <summary>As <see cref="Compute.Wide.Atan2"/>. ILGPU's own would bring in double precision.</summary>
    private static float Angle(float y, float x)
    {
        float absX = MathF.Abs(x), absY = MathF.Abs(y), ratio = MathF.Min(absX, absY) / MathF.Max(MathF.Max(absX, absY), 1e-30f), r2 = ratio * ratio;
        float series = r2 * (r2 * (r2 * (r2 * 0.0028662257f - 0.0161657367f) + 0.0429096138f) - 0.07528964f) + 0.1065626393f;
        float angle = ratio * (r2 * (r2 * (r2 * (r2 * series - 0.1420889944f) + 0.1999355085f) - 0.3333314528f) + 1);
        angle = absY > absX ? MathF.PI / 2 - angle : angle;
        angle = x < 0 ? MathF.PI - angle : angle;
        return y < 0 ? -angle : angle;
    }

    private void SetPair(Rows slopes, int first, float byN, float byB)
    {
        slopes[first] = byN * nY - byB * nZ;
        slopes[first + 1] = byN * nZ + byB * nY;
    }
}
