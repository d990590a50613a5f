using System.Runtime.CompilerServices;

namespace Upc.Core.Cells;

/// <summary>
/// The two-mode receiver of I.432. It corrects a single wrong bit, but after any error it only detects, until a
/// faultless header shows that the burst of errors is over.
/// </summary>
public sealed class HecReceiver
{
    private bool _detectingOnly;

    /// <summary>
    /// Starts in correction mode. The HEC tables are built now, so that no cell causes an allocation.
    /// </summary>
    public HecReceiver() => RuntimeHelpers.RunClassConstructor(typeof(Hec).TypeHandle);

    /// <summary>How many headers were accepted after a correction.</summary>
    public long CorrectedHeaders { get; private set; }

    /// <summary>Checks the next header on the link, idle cells included, and corrects it if the mode allows.</summary>
    /// <returns>False if the cell must be discarded.</returns>
    public bool TryAccept(ref CellHeader header, byte hec)
    {
        if (Hec.Of(header) == hec)
        {
            _detectingOnly = false;
            return true;
        }

        bool corrected = !_detectingOnly && Hec.TryCorrect(ref header, hec);
        _detectingOnly = true;
        CorrectedHeaders += corrected ? 1 : 0;
        return corrected;
    }
}
