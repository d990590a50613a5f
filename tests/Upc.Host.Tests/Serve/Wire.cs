using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using Upc.Core.Cells;

namespace Upc.Host.Tests.Serve;

/// <summary>Cells as they are sent, and the far ends of sockets.</summary>
internal static class Wire
{
    /// <summary>A slot is a millisecond, and every channel is spaced to one cell in ten.</summary>
    public const string Spaced =
        """{ "link": "1000cps", "default": { "spacer": { "interval": 10, "maxDelay": 10000 } } }""";

    /// <summary>Cells back to back, each with its number in its payload.</summary>
    public static byte[] Cells(int count, int vci = 32) => Of(Enumerable.Repeat(new CellHeader(1, vci), count));

    public static byte[] Of(IEnumerable<CellHeader> headers)
    {
        CellHeader[] all = [.. headers];
        byte[] stream = new byte[all.Length * Cell.Bytes];
        byte[] payload = new byte[Cell.PayloadBytes];
        for (int i = 0; i < all.Length; i++)
        {
            BinaryPrimitives.WriteInt32BigEndian(payload, i);
            Cell.Write(stream.AsSpan(i * Cell.Bytes), all[i], payload);
        }

        return stream;
    }

    /// <summary>Channels 1/32 to 1/36 at random, with idle cells, CLP 1 cells and damaged headers among them.</summary>
    public static byte[] Mixed(int count, int seed)
    {
        var random = new Random(seed);
        byte[] stream = Of(Enumerable.Range(0, count).Select(_ => random.Next(6) is > 0 and int channel
            ? new CellHeader(1, 31 + channel, clp: random.Next(8) == 0)
            : CellHeader.Idle));
        for (int i = 0; i < count / 50; i++)
        {
            stream[(random.Next(count) * Cell.Bytes) + random.Next(5)] ^= (byte)(random.Next(2) == 0 ? 0x10 : 0x11);
        }

        return stream;
    }

    public static Socket Bound(SocketType type)
    {
        var socket = new Socket(AddressFamily.InterNetwork, type, ProtocolType.Unspecified);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return socket;
    }

    public static Socket Listener()
    {
        Socket socket = Bound(SocketType.Stream);
        socket.Listen();
        return socket;
    }

    public static string Url(this Socket socket) =>
        $"{(socket.SocketType == SocketType.Dgram ? "udp" : "tcp")}://{socket.LocalEndPoint}";

    public static async Task<(byte[] Bytes, EndPoint From)> NextDatagramAsync(this Socket socket)
    {
        byte[] buffer = new byte[2048];
        SocketReceiveFromResult got = await socket.ReceiveFromAsync(buffer, socket.LocalEndPoint!, Served.Token)
            .AsTask().WaitAsync(TimeSpan.FromMinutes(2), Served.Token);
        return (buffer[..got.ReceivedBytes], got.RemoteEndPoint);
    }

    public static async Task<byte[]> ReadToEndAsync(this Socket socket)
    {
        using var all = new MemoryStream();
        await using var stream = new NetworkStream(socket);
        await stream.CopyToAsync(all, Served.Token).WaitAsync(TimeSpan.FromMinutes(2), Served.Token);
        return all.ToArray();
    }

    /// <summary>Breaks the connection, as the death of its process or a firewall would.</summary>
    public static void Reset(this Socket socket) => socket.Close(timeout: 0);
}
