using System.Reflection;
using System.Reflection.Emit;

namespace Upc.Core.Tests.Engine;

/// <summary>Lists the IL instructions of a method.</summary>
internal static class Instructions
{
    private const int TwoBytePrefix = 0xFE;

    private static readonly Dictionary<int, OpCode> ByValue = typeof(OpCodes).GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => (int)(ushort)code.Value);

    public static IEnumerable<OpCode> Of(MethodBase method)
    {
        byte[] il = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (int at = 0; at < il.Length;)
        {
            OpCode code = ByValue[il[at] == TwoBytePrefix ? (TwoBytePrefix << 8) | il[at + 1] : il[at]];
            yield return code;
            at += code.Size + code.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(il, at + 1)),
                _ => 4,
            };
        }
    }
}
