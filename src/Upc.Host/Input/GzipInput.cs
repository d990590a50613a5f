using System.IO.Compression;

namespace Upc.Host.Input;

/// <summary>Unpacks gzip, and tells a file that merely ends early from one that is damaged.</summary>
internal sealed class GzipInput : ReadOnlyStream
{
    private readonly string _name;
    private readonly Packed _packed;
    private readonly GZipStream _unpacked;

    public GzipInput(Stream packed, string name)
    {
        (_name, _packed) = (name, new Packed(packed));
        _unpacked = new GZipStream(_packed, CompressionMode.Decompress);
    }

    /// <summary>Whether the data ended too soon. It takes the runtime option UseStrictValidation to notice.</summary>
    public bool IsCutOff { get; private set; }

    /// <summary>The magic number, the deflate method, and no reserved flag.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) => head is [0x1F, 0x8B, 8, < 0x20, ..];

    public override int Read(Span<byte> buffer)
    {
        try
        {
            return _unpacked.Read(buffer);
        }
        catch (InvalidDataException failure)
        {
            return EndOrThrow(failure);
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            return await _unpacked.ReadAsync(buffer, cancellationToken);
        }
        catch (InvalidDataException failure)
        {
            return EndOrThrow(failure);
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _unpacked.Dispose();
        }

        base.Dispose(disposing);
    }

    private int EndOrThrow(InvalidDataException failure)
    {
        IsCutOff = _packed.HasEnded;
        return IsCutOff ? 0 : throw new InputException(
            $"{_name}, before byte {_packed.BytesRead}", "the gzip data is damaged. Copy the file again.", failure);
    }

    private sealed class Packed(Stream source) : ReadOnlyStream
    {
        public long BytesRead { get; private set; }

        public bool HasEnded { get; private set; }

        public override int Read(Span<byte> buffer) => Count(source.Read(buffer), buffer.Length);

        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken) =>
            Count(await source.ReadAsync(buffer, cancellationToken), buffer.Length);

        private int Count(int bytes, int wantedBytes)
        {
            BytesRead += bytes;
            HasEnded = bytes == 0 && wantedBytes > 0;
            return bytes;
        }
    }
}
