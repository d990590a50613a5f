using OpenQA.Selenium.Chrome;

namespace Upc.Host.Tests.Reports;

/// <summary>A headless Chromium that is kept off the network. It starts with the first page that is opened.</summary>
public sealed class Browser : IDisposable
{
    private ChromeDriver? _driver;

    private ChromeDriver Driver => _driver ??= Start();

    public void Open(string path, int width = 1280, string media = "screen")
    {
        Driver.ExecuteCdpCommand(
            "Emulation.setDeviceMetricsOverride",
            new() { ["width"] = width, ["height"] = 900, ["deviceScaleFactor"] = 1, ["mobile"] = false });
        Driver.ExecuteCdpCommand("Emulation.setEmulatedMedia", new() { ["media"] = media });
        Driver.Navigate().GoToUrl(new Uri(path));
    }

    /// <summary>Evaluates an expression that gives an array. <c>all(selector, within)</c> is at hand.</summary>
    public string[] List(string expression)
    {
        const string All = "const all = (selector, within = document) => [...within.querySelectorAll(selector)];";
        var items = (IEnumerable<object>)Driver.ExecuteScript($"{All} return {expression};")!;
        return [.. items.Select(item => $"{item}")];
    }

    public void Dispose() => _driver?.Dispose();

    private static ChromeDriver Start()
    {
        // With both programs named, Selenium looks for nothing to download.
        var options = new ChromeOptions { BinaryLocation = Require.Program("chromium") };
        string driver = Require.Program("chromedriver");
        options.AddArguments(
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND");
        if (Environment.IsPrivilegedProcess)
        {
            options.AddArgument("--no-sandbox");
        }

        var service = ChromeDriverService.CreateDefaultService(Path.GetDirectoryName(driver), Path.GetFileName(driver));
        service.SuppressInitialDiagnosticInformation = true;
        return new ChromeDriver(service, options);
    }
}
