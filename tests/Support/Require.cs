namespace Upc.Tests.Support;

/// <summary>Skips a test that needs more than the SDK. CI provides everything and allows no skips.</summary>
internal static class Require
{
    /// <summary>The path of a third-party capture, or folder of them, kept beside the checkout.</summary>
    public static string Trace(string name)
    {
        string path = Repository.PathOf(Path.Combine("..", "shared", "traces", name));
        Assert.SkipUnless(Path.Exists(path), $"Needs ../shared/traces/{name}.");
        return path;
    }

    /// <summary>The path of an outside program.</summary>
    public static string Program(string name)
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        string? path = folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"Needs {name} on the PATH.");
        return path;
    }

    /// <summary>Marks a test too slow for every run.</summary>
    public static void HeavyTests() =>
        Assert.SkipUnless(Environment.GetEnvironmentVariable("UPC_HEAVY_TESTS") == "1", "Set UPC_HEAVY_TESTS=1.");
}
