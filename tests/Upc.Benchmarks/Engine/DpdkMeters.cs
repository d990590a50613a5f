using System.Runtime.InteropServices;
using Upc.Core.Contracts;
using Upc.Dimensioning;

namespace Upc.Benchmarks.Engine;

/// <summary>Runs peers/dpdk_meter.c, which run.sh builds, on the very arrays that the engine gets.</summary>
internal sealed partial class DpdkMeters : IDisposable
{
    private const string Library = "dpdk_meter";
    private const int Profiles = 16;
    private const byte Green = 0;

    private readonly Workload _workload;
    private readonly byte[] _colours = new byte[Workload.Cells];
    private readonly nint _meters;

    public DpdkMeters(Workload workload)
    {
        double[] buckets =
        [
            .. from index in Enumerable.Range(0, Profiles)
               let contract = workload.ContractOf(index, Profiles).Compile(Link.Oc3)
               from bucket in new[] { contract.Peak, contract.Sustained! }
               from span in new[] { bucket.Interval, bucket.Tolerance }
               select span.Slots.ToDouble(),
        ];
        _workload = workload;
        _meters = Create(workload.Connections, buckets, Profiles);
        workload.Settle(Check);
        Workload.RequireTypicalShare(1 - ((double)_colours.AsSpan().Count(Green) / _colours.Length));
    }

    public void Check() => Check(_meters, _workload.Batch.Slots, _workload.ConnectionOfCell, _colours, _colours.Length);

    public void Dispose() => Free(_meters);

    [LibraryImport(Library, EntryPoint = "meters_create")]
    private static partial nint Create(int flows, ReadOnlySpan<double> buckets, int profiles);

    [LibraryImport(Library, EntryPoint = "meters_check")]
    private static partial void Check(
        nint meters, ReadOnlySpan<long> slots, ReadOnlySpan<int> flows, Span<byte> colours, int cells);

    [LibraryImport(Library, EntryPoint = "meters_free")]
    private static partial void Free(nint meters);
}
