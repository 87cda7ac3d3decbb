using Serving.Page.Tests;

[assembly: AssemblyFixture(typeof(Chromium))]

namespace Serving.Page.Tests;

/// <summary>The machine's own Chromium, started for the first test that needs it. Nothing is downloaded.</summary>
public sealed class Chromium : IAsyncDisposable
{
    /// <summary>Names the browser. Once it is set, a browser that is absent fails the tests.</summary>
    private const string Variable = "SERVING_CHROMIUM";

    private static readonly string? Program = Environment.GetEnvironmentVariable(Variable) ?? FindOnPath();

    private readonly Lazy<Task<(IPlaywright Driver, IBrowser Browser)>> running = new(LaunchAsync);

    public static bool IsPresent => Program is not null;

    internal async Task<Tab> OpenAsync()
    {
        Assert.SkipUnless(IsPresent, $"Install Chromium, or name it in {Variable}, to test the web page.");
        return await Tab.OpenAsync((await running.Value).Browser);
    }

    public async ValueTask DisposeAsync()
    {
        if (running is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            var (driver, browser) = await running.Value;
            await browser.DisposeAsync();
            driver.Dispose();
        }
    }

    private static string? FindOnPath() => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, "chromium"))
        .FirstOrDefault(File.Exists);

    private static async Task<(IPlaywright, IBrowser)> LaunchAsync()
    {
        SetDefaultExpectTimeout((float)Tab.Patience.TotalMilliseconds);
        var driver = await Playwright.CreateAsync();
        return (driver, await driver.Chromium.LaunchAsync(new()
        {
            ExecutablePath = Program,
            Args =
            [
                "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
                "--disable-gpu", "--no-first-run", "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            ],
        }));
    }
}
