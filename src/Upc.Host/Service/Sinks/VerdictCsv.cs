using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using Upc.Core.Cells;

namespace Upc.Host.Service.Sinks;

/// <summary>Formats rows straight into bytes. They hold only numbers and our own words, so nothing is quoted.</summary>
internal sealed class VerdictCsv
{
    private const int BufferBytes = 256 * 1024;
    private const int MaxRowBytes = 128;

    // ",0,pass,," and the like, by verdict and CLP.
    private readonly byte[][] _middles = new byte[2 * ((int)Verdict.Queued + 1)][];
    private readonly byte[] _buffer = new byte[BufferBytes];
    private readonly Stream _stream;
    private readonly HeaderFormat _headerFormat;
    private int _length;

    public VerdictCsv(Stream stream, HeaderFormat headerFormat)
    {
        (_stream, _headerFormat) = (stream, headerFormat);
        for (int i = 0; i < _middles.Length; i++)
        {
            var verdict = (Verdict)(i / 2);
            _middles[i] = Encoding.ASCII.GetBytes($",{i % 2},{verdict.Action()},{verdict.Reason()},");
        }

        _length = Encoding.ASCII.GetBytes("slot,vpi,vci,clp,verdict,reason,departure\n", _buffer);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(in VerdictRow row)
    {
        if (_length > BufferBytes - MaxRowBytes)
        {
            Drain();
        }

        Span<byte> text = _buffer.AsSpan(_length, MaxRowBytes);
        int length = Digits(row.ArrivalSlot, text);
        text[length++] = (byte)',';
        length += Digits(row.Header.Vpi(_headerFormat), text[length..]);
        text[length++] = (byte)',';
        length += Digits(row.Header.Vci, text[length..]);

        byte[] middle = _middles[(2 * (int)row.Verdict) + (row.Header.Clp ? 1 : 0)];
        middle.CopyTo(text[length..]);
        length += middle.Length;
        length += row.Verdict.Survives() ? Digits(row.DepartureSlot, text[length..]) : 0;
        text[length++] = (byte)'\n';
        _length += length;
    }

    public void Flush()
    {
        Drain();
        _stream.Flush();
    }

    private static int Digits(long value, Span<byte> text)
    {
        Utf8Formatter.TryFormat((ulong)value, text, out int length);
        return length;
    }

    private void Drain()
    {
        _stream.Write(_buffer, 0, _length);
        _length = 0;
    }
}
