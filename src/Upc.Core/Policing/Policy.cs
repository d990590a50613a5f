using Upc.Core.Contracts;

namespace Upc.Core.Policing;

/// <summary>The buckets that a connection's cells meet, and the rule that turns their answers into verdicts.</summary>
internal readonly record struct Policy(
    PolicingRule Rule, BucketRegisters? Peak = null, BucketRegisters? Sustained = null);
