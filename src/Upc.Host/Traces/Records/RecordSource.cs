namespace Upc.Host.Traces.Records;

/// <summary>Where a record was captured. One VPI/VCI from two sources is normally two connections.</summary>
/// <param name="Interface">The capture interface.</param>
/// <param name="Channel">The connection number of multichannel ERF.</param>
/// <param name="Direction">Null if the trace does not say.</param>
internal readonly record struct RecordSource(int Interface, short Channel, Direction? Direction);
