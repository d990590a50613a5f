using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;
using Upc.Core.Cells;

namespace Upc.Host.Service;

/// <summary>
/// Passes a fixed set of batches from the reader to the engine and back. Running out of empty ones is the pipeline's
/// backpressure. The reader awaits; the engine has a thread of its own, and blocks.
/// </summary>
internal sealed class BatchExchange : IDisposable
{
    private readonly Channel<CellBatch> _empty;
    private readonly ConcurrentQueue<CellBatch> _filled = new();
    private readonly ManualResetEventSlim _news = new();
    private volatile bool _isInputOver;

    public BatchExchange(int batches, int cellsPerBatch)
    {
        _empty = Channel.CreateBounded<CellBatch>(batches);
        for (int i = 0; i < batches; i++)
        {
            Return(new CellBatch(cellsPerBatch));
        }
    }

    /// <summary>Whether the last batch has been taken.</summary>
    public bool IsFinished => _isInputOver && _filled.IsEmpty;

    public ValueTask<CellBatch> RentAsync(CancellationToken cancellation) => _empty.Reader.ReadAsync(cancellation);

    public void Send(CellBatch batch)
    {
        _filled.Enqueue(batch);
        Wake();
    }

    public void EndInput()
    {
        _isInputOver = true;
        Wake();
    }

    public void Wake() => _news.Set();

    /// <summary>Waits for a batch, the end or a wake-up. Whatever comes after it returns ends the next wait.</summary>
    public void WaitForNews()
    {
        _news.Wait();
        _news.Reset();
    }

    public bool TryTake([NotNullWhen(true)] out CellBatch? batch) => _filled.TryDequeue(out batch);

    public void Return(CellBatch batch) => _empty.Writer.TryWrite(batch);

    public void Dispose() => _news.Dispose();
}
