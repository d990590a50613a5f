using Upc.Core.Cells;
using Upc.Core.Engine;
using Upc.Core.Shaping;

namespace Upc.Core.Tests.Reference;

/// <summary>The AAL-2 multiplexer of one channel, which moves packets into cells byte by byte.</summary>
internal sealed class NaiveAal2(ConnectionId id, Aal2Settings settings, List<Arrival> output)
{
    private readonly List<(byte Value, bool StartsPacket)> _bytes = [];
    private long _deadline;
    private int _cellsSent;

    /// <summary>Replaces the packets of all multiplexed channels by cells, and lets everything else through.</summary>
    public static List<Arrival> Run(List<Arrival> arrivals, EngineConfiguration configuration)
    {
        List<Arrival> output = [];
        OrderedDictionary<ConnectionId, NaiveAal2> channels = [];
        foreach (ConnectionEntry entry in configuration.Connections.Where(entry => entry.Settings.Aal2 is not null))
        {
            channels[entry.Id] = new NaiveAal2(entry.Id, entry.Settings.Aal2!, output);
        }

        foreach (Arrival arrival in arrivals)
        {
            RunTimersBefore(arrival.Slot);
            var id = new ConnectionId(arrival.Vpi(configuration.HeaderFormat == HeaderFormat.Nni), arrival.Vci);
            if (arrival.PacketBytes > 0 && channels.TryGetValue(id, out NaiveAal2? channel))
            {
                channel.Add(arrival);
            }
            else
            {
                output.Add(arrival);
            }
        }

        RunTimersBefore(long.MaxValue);
        return output;

        void RunTimersBefore(long slot)
        {
            IEnumerable<NaiveAal2> expired = channels.Values.Where(one => one._bytes.Count > 0 && one._deadline < slot);
            expired.OrderBy(one => one._deadline).ToList().ForEach(one => one.Send(one._deadline));
        }
    }

    private void Add(Arrival packet)
    {
        for (int i = 0; i < packet.PacketBytes; i++)
        {
            _deadline = _bytes.Count == 0 ? packet.Slot + settings.TimerSlots : _deadline;
            _bytes.Add((packet.Payload[i], StartsPacket: i == 0));
            if (_bytes.Count == settings.PayloadBytes)
            {
                Send(packet.Slot);
            }
        }
    }

    private void Send(long slot)
    {
        // The start field: how many bytes precede the first packet or the padding, a sequence bit, and odd parity.
        int field = (_bytes.TakeWhile(one => !one.StartsPacket).Count() * 4) + (_cellsSent++ % 2 * 2);
        field += int.PopCount(field) % 2 == 0 ? 1 : 0;
        byte[] payload = [(byte)field, .. _bytes.Select(one => one.Value), .. new byte[47 - _bytes.Count]];
        output.Add(new Arrival(slot, (uint)((id.Vpi << 20) + (id.Vci!.Value << 4))) { Payload = payload });
        _bytes.Clear();
    }
}
