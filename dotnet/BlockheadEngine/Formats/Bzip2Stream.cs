using ICSharpCode.SharpZipLib.BZip2;

namespace Blockhead.Formats;

/// <summary>Decompresses bzip2, and reports damage as the gzip stream does. SharpZipLib throws whatever it runs into, such as an index out of range.</summary>
internal sealed class Bzip2Stream(Stream compressed) : Stream
{
    private BZip2InputStream? decoder;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count)
    {
        try
        {
            decoder ??= new(compressed) { IsStreamOwner = false };
            return decoder.Read(buffer, offset, count);
        }
        catch (Exception error) when (error is not (IOException or OutOfMemoryException))
        {
            throw new InvalidDataException(error.Message, error);
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        decoder?.Dispose();
        base.Dispose(disposing);
    }
}
