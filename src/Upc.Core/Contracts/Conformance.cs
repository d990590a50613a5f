namespace Upc.Core.Contracts;

/// <summary>The ATM Forum's conformance definitions. All of them discard a cell that exceeds the peak rate.</summary>
public enum Conformance
{
    /// <summary>The peak rate only.</summary>
    Cbr1,

    /// <summary>The sustainable rate applies to all cells, and the excess is discarded.</summary>
    Vbr1,

    /// <summary>The sustainable rate applies to CLP 0 cells, and the excess is discarded.</summary>
    Vbr2,

    /// <summary>The sustainable rate applies to CLP 0 cells, and the excess is tagged.</summary>
    Vbr3,

    /// <summary>The peak rate only.</summary>
    Ubr1,

    /// <summary>The peak rate only, and every CLP 0 cell is tagged.</summary>
    Ubr2,

    /// <summary>Whole frames earn a minimum rate; frames beyond it pass unmarked.</summary>
    Gfr1,

    /// <summary>Whole frames earn a minimum rate; frames beyond it are tagged.</summary>
    Gfr2,
}

/// <summary>Names conformance definitions as the standards do.</summary>
public static class ConformanceExtensions
{
    /// <summary>The standard's spelling, such as <c>VBR.3</c>.</summary>
    public static string Name(this Conformance conformance) => conformance.ToString().ToUpperInvariant().Insert(3, ".");
}
