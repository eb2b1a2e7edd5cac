using System.Buffers;
using System.Numerics;

namespace Blockhead.Drawing;

/// <summary>A z-buffer with four samples a pixel. A point's X and Y are pixels from the top left corner, Z is pixels away, and W is its light from 0 to 1.</summary>
internal sealed class Canvas : IDisposable
{
    private const int Fineness = 2;

    /// <summary>In pixels: a surface gets a contour where the depth beside it jumps by this much.</summary>
    private const float ContourDepth = 6;

    /// <summary>A pixel's red, green and blue are multiples of this. The eye hardly sees it, and the picture compresses to half.</summary>
    private const int ColourStep = 5;

    private const float Empty = float.PositiveInfinity;

    private readonly int width, height, columns, rows;
    private readonly float[] depths;
    private readonly Colour[] colours;
    private readonly float contourLight;

    /// <param name="contourLight">The share of its brightness that a contour keeps.</param>
    public Canvas(int width, int height, float contourLight)
    {
        (this.width, this.height, this.contourLight, columns, rows) = (width, height, contourLight, Fineness * width, Fineness * height);
        (depths, colours) = (ArrayPool<float>.Shared.Rent(columns * rows), ArrayPool<Colour>.Shared.Rent(columns * rows));
        depths.AsSpan(0, columns * rows).Fill(Empty);
    }

    public void Dispose()
    {
        ArrayPool<float>.Shared.Return(depths);
        ArrayPool<Colour>.Shared.Return(colours);
    }

    /// <summary>Draws the triangles that face the onlooker.</summary>
    public void Draw(ReadOnlySpan<Vector4> points, int[] triangles, Colour[] shades)
    {
        var scale = new Vector4(Fineness, Fineness, 1, shades.Length - 1);
        for (int corner = 0; corner < triangles.Length; corner += 3)
        {
            (Vector4 a, Vector4 b, Vector4 c) = (scale * points[triangles[corner]], scale * points[triangles[corner + 1]], scale * points[triangles[corner + 2]]);
            (Vector4 ab, Vector4 ac) = (b - a, c - a);
            if (ab.X * ac.Y - ab.Y * ac.X is < 0 and var area)
            {
                (a, b) = b.Y < a.Y ? (b, a) : (a, b);
                (b, c) = c.Y < b.Y ? (c, b) : (b, c);
                (a, b) = b.Y < a.Y ? (b, a) : (a, b);
                Fill(a, b, c, (ac.Y * ab - ab.Y * ac) / area, shades);
            }
        }
    }

    /// <summary>The pixels, row by row, with those of the background wherever nothing was drawn.</summary>
    public Colour[] Over(Colour[] background)
    {
        Colour[] pixels = [.. background];
        for (int row = 0; row < height; row++)
        {
            for (int column = 0; column < width; column++)
            {
                int first = Fineness * (row * columns + column);
                if (depths[first] < Empty || depths[first + 1] < Empty || depths[first + columns] < Empty || depths[first + columns + 1] < Empty)
                {
                    ref Colour pixel = ref pixels[row * width + column];
                    Vector3 sum = Sample(first, pixel) + Sample(first + 1, pixel) + Sample(first + columns, pixel) + Sample(first + columns + 1, pixel);
                    sum = ColourStep * Vector3.Round(sum / (Fineness * Fineness * ColourStep));
                    pixel = new((byte)sum.X, (byte)sum.Y, (byte)sum.Z);
                }
            }
        }

        return pixels;
    }

    private static int SampleAfter(float place, int count) => Math.Clamp((int)MathF.Ceiling(place - 0.5f), 0, count);

    /// <summary>Both triangles at an edge follow it from its top by the same arithmetic, so no sample falls between them.</summary>
    /// <param name="step">The change from one sample to the next along a row.</param>
    private void Fill(Vector4 top, Vector4 middle, Vector4 bottom, Vector4 step, Colour[] shades)
    {
        Vector4 whole = (bottom - top) / (bottom.Y - top.Y), upper = (middle - top) / (middle.Y - top.Y), lower = (bottom - middle) / (bottom.Y - middle.Y);
        for (int row = SampleAfter(top.Y, rows), end = SampleAfter(bottom.Y, rows); row < end; row++)
        {
            float y = row + 0.5f;
            Vector4 left = top + (y - top.Y) * whole, right = y < middle.Y ? top + (y - top.Y) * upper : middle + (y - middle.Y) * lower;
            (left, right) = right.X < left.X ? (right, left) : (left, right);
            int first = SampleAfter(left.X, columns);
            Vector4 at = left + (first + 0.5f - left.X) * step;
            for (int sample = row * columns + first, last = row * columns + SampleAfter(right.X, columns); sample < last; sample++, at += step)
            {
                if (at.Z < depths[sample])
                {
                    (depths[sample], colours[sample]) = (at.Z, shades[Math.Clamp((int)(at.W + 0.5f), 0, shades.Length - 1)]);
                }
            }
        }
    }

    private Vector3 Sample(int sample, Colour background)
    {
        Colour colour = depths[sample] < Empty ? colours[sample] : background;

        // The second difference is nothing on a plane, however steep.
        float limit = 2 * depths[sample] + ContourDepth;
        bool isContour = sample >= columns && sample < (rows - 1) * columns
            && (depths[sample - 1] + depths[sample + 1] > limit || depths[sample - columns] + depths[sample + columns] > limit);
        return (isContour ? contourLight : 1) * new Vector3(colour.Red, colour.Green, colour.Blue);
    }
}
