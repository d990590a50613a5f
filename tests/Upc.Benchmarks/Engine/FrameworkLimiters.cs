using System.Threading.RateLimiting;

namespace Upc.Benchmarks.Engine;

/// <summary>
/// .NET's own rate limiter, with one token bucket for each connection. It reads the wall clock and cannot be given
/// the cells' times, so a random quarter of the cells are refused by asking for more tokens than are left.
/// </summary>
internal sealed class FrameworkLimiters : IDisposable
{
    public const int Cells = 1 << 20;

    private static readonly TokenBucketRateLimiterOptions Bucket = new()
    {
        TokenLimit = int.MaxValue,
        TokensPerPeriod = 1,
        ReplenishmentPeriod = TimeSpan.FromDays(1),
        AutoReplenishment = false,
    };

    private readonly PartitionedRateLimiter<int> _limiter = PartitionedRateLimiter.Create<int, int>(
        connection => RateLimitPartition.GetTokenBucketLimiter(connection, _ => Bucket));

    private readonly int[] _connectionOfCell;
    private readonly int[] _tokensOfCell = new Random(Seed: 2).GetItems([1, 1, 1, int.MaxValue], Cells);

    public FrameworkLimiters(Workload workload)
    {
        _connectionOfCell = workload.ConnectionOfCell;
        for (int connection = 0; connection < workload.Connections; connection++)
        {
            _limiter.AttemptAcquire(connection).Dispose();
        }

        Workload.RequireTypicalShare(RefusedShare());
    }

    public double RefusedShare()
    {
        int refused = 0;
        for (int i = 0; i < Cells; i++)
        {
            using RateLimitLease lease = _limiter.AttemptAcquire(_connectionOfCell[i], _tokensOfCell[i]);
            refused += lease.IsAcquired ? 0 : 1;
        }

        return (double)refused / Cells;
    }

    public void Dispose() => _limiter.Dispose();
}
