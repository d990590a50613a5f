using Upc.Core.Contracts;

namespace Upc.Core.Buffering;

/// <summary>How an output buffer favours one class of cells.</summary>
public enum BufferDiscipline
{
    /// <summary>First in, first out; CLP 1 cells are refused while the content is above the threshold.</summary>
    PartialSharing,

    /// <summary>Low-delay cells are served first until the low-loss cells reach the threshold.</summary>
    Ldoll,
}

/// <summary>What a connection asks of an LDOLL buffer.</summary>
public enum ServiceClass
{
    /// <summary>Its cells may wait, and push low-delay cells out of a full buffer.</summary>
    LowLoss,

    /// <summary>Its cells are served first, and lost first.</summary>
    LowDelay,
}

/// <summary>The output buffer that all connections share. It sends one cell a slot.</summary>
/// <param name="Size">The most cells that it holds.</param>
public sealed record BufferSettings(int Size)
{
    /// <summary>The most cells that the queues of one engine may hold together: about 900 MiB with payloads.</summary>
    public const int MaxQueuedCells = 1 << 23;

    /// <summary>How the buffer favours one class.</summary>
    public BufferDiscipline Discipline { get; init; }

    /// <summary>The discipline's threshold in cells; by default the size.</summary>
    public int? Threshold { get; init; }

    /// <summary>
    /// Connections with early packet discard lose a frame that starts while the content is above this.
    /// </summary>
    public int? EarlyDiscardThreshold { get; init; }

    internal void Validate()
    {
        ConfigurationException.ThrowIfOutside(Size, 1, MaxQueuedCells, "the buffer's size");
        int least = Discipline == BufferDiscipline.Ldoll ? 1 : 0;
        ConfigurationException.ThrowUnless(
            Threshold is null || Threshold <= Size, $"the buffer's threshold, {Threshold}, is above its size, {Size}.");
        ConfigurationException.ThrowIfOutside(Threshold ?? Size, least, Size, "the buffer's threshold");
        ConfigurationException.ThrowIfOutside(EarlyDiscardThreshold ?? 0, 0, Size, "the early discard threshold");
    }
}
