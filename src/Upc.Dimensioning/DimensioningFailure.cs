namespace Upc.Dimensioning;

/// <summary>Why a question has no answer.</summary>
public enum DimensioningFailure
{
    /// <summary>A parameter is outside the model's domain.</summary>
    InvalidInput,

    /// <summary>The model would exceed a stated limit on states or memory.</summary>
    TooLarge,

    /// <summary>More work arrives than leaves, so there is no steady state.</summary>
    Overloaded,

    /// <summary>No value of the parameter meets the target.</summary>
    Unreachable,

    /// <summary>An iteration ended before it had converged.</summary>
    NotConverged,
}
