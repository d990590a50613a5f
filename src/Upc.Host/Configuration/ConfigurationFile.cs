using System.Text;
using Upc.Core.Cells;
using Upc.Core.Engine;
using Upc.Host.Configuration.Json;
using Upc.Host.Input;

namespace Upc.Host.Configuration;

/// <summary>What a configuration file says: the engine's settings, checked, and two for the host.</summary>
internal sealed record ConfigurationFile(EngineConfiguration Engine)
{
    /// <summary>How many bits of a cell count in bit rates.</summary>
    public int BitsPerCell { get; init; } = Cell.Bits;

    /// <summary>Whether to count AAL5 frames; null leaves it to what the input holds.</summary>
    public bool? CountFrames { get; init; }

    /// <summary>What the user should be told about the file.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>Reads a path, or standard input for <c>-</c>.</summary>
    /// <exception cref="InputException">The file is faulty, or describes an engine that cannot work.</exception>
    public static ConfigurationFile Read(string path, Stream standardInput, ConfigurationOverrides? overrides = null) =>
        Parse(TextFile.Read(path, standardInput), overrides);

    public static ConfigurationFile Parse(TextFile file, ConfigurationOverrides? overrides = null)
    {
        using var source = new JsonSource(file);
        ConfigurationFile read = ConfigurationReader.Read(source, overrides ?? new ConfigurationOverrides());
        return file.IsLegacyEncoded && read.Engine.Connections.Any(entry => !Ascii.IsValid(entry.Name))
            ? read with { Warnings = [$"{file.Name}: its names were read as Windows-1252. Save it as UTF-8."] }
            : read;
    }
}
