using System.Diagnostics.CodeAnalysis;

namespace Upc.Dimensioning;

/// <summary>A question has no answer. The message is fit to show a user: the cause, then what would work.</summary>
/// <param name="failure">The kind of cause.</param>
/// <param name="message">The cause and the cure.</param>
public sealed class DimensioningException(DimensioningFailure failure, string message) : Exception(message)
{
    /// <summary>The kind of cause.</summary>
    public DimensioningFailure Failure { get; } = failure;

    internal static DimensioningException InvalidInput(string message) =>
        new(DimensioningFailure.InvalidInput, message);

    internal static DimensioningException TooLarge(string message) => new(DimensioningFailure.TooLarge, message);

    internal static DimensioningException Overloaded(string message) => new(DimensioningFailure.Overloaded, message);

    internal static DimensioningException Unreachable(string message) => new(DimensioningFailure.Unreachable, message);

    internal static DimensioningException NotConverged(string message) =>
        new(DimensioningFailure.NotConverged, message);

    /// <summary>
    /// Refuses the input unless <paramref name="valid"/>. State the valid case, so that NaN is refused.
    /// </summary>
    internal static void ThrowUnless([DoesNotReturnIf(false)] bool valid, string message)
    {
        if (!valid)
        {
            throw InvalidInput(message);
        }
    }
}
