namespace Upc.Host.Input;

/// <summary>What separates a number's whole part from its decimals. The other mark may group thousands.</summary>
internal enum DecimalMark
{
    Point,
    Comma,
}
