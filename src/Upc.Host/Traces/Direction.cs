namespace Upc.Host.Traces;

/// <summary>Which way a packet went, seen from the capturing host.</summary>
internal enum Direction : byte
{
    In,
    Out,
}
