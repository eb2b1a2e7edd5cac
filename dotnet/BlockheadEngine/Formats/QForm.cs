using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>NIfTI's way to store an affine without shear: a unit quaternion's (b, c, d), voxel sizes, and the sign of the third axis.</summary>
internal readonly record struct QForm(Vec3 Quaternion, Vec3 Spacing, double Handedness)
{
    public static QForm Nearest(Mat3 voxelToRas)
    {
        double handedness = Math.Sign(voxelToRas.Determinant);
        Mat3 r = Orientation.Of(voxelToRas) * Mat3.Diagonal(1, 1, handedness);

        // This is 4·q·qᵀ for q = (a, b, c, d). Its row with the largest diagonal is the best-conditioned multiple of q.
        (double xx, double yy, double zz) = (r.Row0.X, r.Row1.Y, r.Row2.Z);
        (double ab, double ac, double ad) = (r.Row2.Y - r.Row1.Z, r.Row0.Z - r.Row2.X, r.Row1.X - r.Row0.Y);
        (double bc, double bd, double cd) = (r.Row0.Y + r.Row1.X, r.Row0.Z + r.Row2.X, r.Row1.Z + r.Row2.Y);
        double[][] outer = [[1 + xx + yy + zz, ab, ac, ad], [ab, 1 + xx - yy - zz, bc, bd], [ac, bc, 1 - xx + yy - zz, cd], [ad, bd, cd, 1 - xx - yy + zz]];
        int best = Enumerable.Range(0, 4).MaxBy(i => outer[i][i]);
        double[] q = outer[best];
        return new(
            new Vec3(q[1], q[2], q[3]) / ((q[0] < 0 ? -2 : 2) * Math.Sqrt(q[best])),
            new(voxelToRas.Column(0).Length, voxelToRas.Column(1).Length, voxelToRas.Column(2).Length),
            handedness);
    }

    public Mat3 VoxelToRas()
    {
        // As in nifti1_io.c, a² below 1e-7 is the float32 rounding of a half turn.
        double aSquared = 1 - Quaternion.Dot(Quaternion);
        double angle = aSquared < 1e-7 ? Math.PI : 2 * Math.Atan2(Quaternion.Length, Math.Sqrt(aSquared));
        return Mat3.Rotation(angle * Quaternion.Unit()) * Mat3.Diagonal(Spacing.X, Spacing.Y, Handedness * Spacing.Z);
    }
}
