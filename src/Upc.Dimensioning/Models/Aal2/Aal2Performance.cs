using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Markov;

namespace Upc.Dimensioning.Models.Aal2;

/// <summary>The steady state of an <see cref="Aal2Link"/>.</summary>
/// <param name="LossRatio">The share of cells, full or padded, that the spacer discards.</param>
/// <param name="Wait">The ticks that an admitted cell waits in the spacer.</param>
/// <param name="CellsPerPacket">The cells offered to the spacer for each packet.</param>
/// <param name="PaddedCellsPerPacket">Those of them that the timer sent.</param>
/// <param name="Chain">What a packet finds: the fill and the age of the open cell, and the work in the spacer.</param>
public sealed record Aal2Performance(
    double LossRatio,
    Distribution Wait,
    double CellsPerPacket,
    double PaddedCellsPerPacket,
    MarkovSolution<(int Fill, int Age, int Work)> Chain);
