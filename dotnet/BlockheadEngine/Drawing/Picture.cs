namespace Blockhead.Drawing;

/// <param name="Pixels">Row by row, from the top left.</param>
internal sealed record Picture(int Width, int Height, Colour[] Pixels)
{
    /// <param name="pixel">Of a column and a row.</param>
    public static Picture Of(int width, int height, Func<int, int, Colour> pixel)
    {
        var pixels = new Colour[width * height];
        for (int place = 0; place < pixels.Length; place++)
        {
            pixels[place] = pixel(place % width, place / width);
        }

        return new(width, height, pixels);
    }
}
