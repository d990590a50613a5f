using System.Runtime.InteropServices;

namespace Upc.Host.Output;

/// <summary>
/// A standard stream that is a pipe or a socket. .NET has nothing that does both of these: it shows that the reader has
/// gone, so that a command does not run on for nobody, and it waits where the other end has made it non-blocking.
/// </summary>
internal sealed class UnixPipe(int descriptor, FileAccess access) : Stream
{
    private const int Interrupted = 4;
    private const short PollIn = 1;
    private const short PollOut = 4;

    private static readonly int WouldBlock = OperatingSystem.IsLinux() ? 11 : 35;

    public override bool CanRead => access == FileAccess.Read;

    public override bool CanSeek => false;

    public override bool CanWrite => access == FileAccess.Write;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(Span<byte> buffer)
    {
        nint count;
        while ((count = SystemRead(descriptor, ref MemoryMarshal.GetReference(buffer), buffer.Length)) < 0)
        {
            WaitOrFail(PollIn);
        }

        return (int)count;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint count = SystemWrite(descriptor, ref MemoryMarshal.GetReference(buffer), buffer.Length);
            if (count < 0)
            {
                WaitOrFail(PollOut);
            }

            buffer = buffer[(int)Math.Max(count, 0)..];
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    [DllImport("libc", EntryPoint = "read", SetLastError = true)]
    private static extern nint SystemRead(int descriptor, ref byte buffer, nint count);

    [DllImport("libc", EntryPoint = "write", SetLastError = true)]
    private static extern nint SystemWrite(int descriptor, ref byte buffer, nint count);

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int SystemPoll(ref PollRequest request, nuint count, int timeoutMilliseconds);

    private void WaitOrFail(short events)
    {
        int error = Marshal.GetLastPInvokeError();
        if (error != WouldBlock && error != Interrupted)
        {
            throw new IOException(Marshal.GetPInvokeErrorMessage(error), error);
        }

        // Whatever ends the wait, the next attempt tells how things stand.
        var request = new PollRequest(descriptor, events, Returned: 0);
        _ = SystemPoll(ref request, 1, Timeout.Infinite);
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct PollRequest(int Descriptor, short Events, short Returned);
}
