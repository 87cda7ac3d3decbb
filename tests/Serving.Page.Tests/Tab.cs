using System.Collections.Concurrent;
using System.Text;

namespace Serving.Page.Tests;

/// <summary>A tab with storage of its own, which finds things as a user does: by their roles and their words.</summary>
internal sealed class Tab : IAsyncDisposable
{
    /// <summary>Only keeps a failure from hanging.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private Tab(IPage page)
    {
        Page = page;
        page.SetDefaultTimeout((float)Patience.TotalMilliseconds);
        page.PageError += (_, error) => Faults.Enqueue(error);
        page.Console += (_, message) =>
        {
            // The browser also logs each refusal by the server, which the page handles.
            if (message.Type == "error" && !message.Text.StartsWith("Failed to load", StringComparison.Ordinal))
            {
                Faults.Enqueue(message.Text);
            }
        };
    }

    public IPage Page { get; }

    /// <summary>Uncaught errors, and breaches of the content security policy.</summary>
    public ConcurrentQueue<string> Faults { get; } = new();

    public ILocator Main => Page.GetByRole(AriaRole.Main);

    public ILocator Dialog => Page.GetByRole(AriaRole.Dialog);

    public static async Task<Tab> OpenAsync(IBrowser browser) => new(await browser.NewPageAsync());

    public ILocator Card(string title) => Page.GetByRole(AriaRole.Region, new() { Name = title, Exact = true });

    public ILocator Field(string label) => Page.GetByLabel(label, new() { Exact = true });

    public ILocator Button(string name, ILocator? within = null) =>
        (within ?? Main).GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public Task FollowAsync(string link) =>
        Page.GetByRole(AriaRole.Link, new() { Name = link, Exact = true }).ClickAsync();

    public Task ChooseAsync(string name, string content) => Page.Locator("input[type=file]").SetInputFilesAsync(
        new FilePayload { Name = name, MimeType = "text/plain", Buffer = Encoding.UTF8.GetBytes(content) });

    public async Task<string[]> DownloadAsync(ILocator button)
    {
        var download = await Page.RunAndWaitForDownloadAsync(() => button.ClickAsync());
        return await File.ReadAllLinesAsync(await download.PathAsync());
    }

    public async Task SignInAsync(Site site, string token, string view)
    {
        await Page.GotoAsync($"{site.Address}#/{view}");
        await Button("Sign in", Page.GetByRole(AriaRole.Banner)).ClickAsync();
        await Field("Token").FillAsync(token);
        await Field("Token").PressAsync("Enter");
        await Expect(Page.GetByText("Signed in with")).ToBeVisibleAsync();
    }

    public async ValueTask DisposeAsync() => await Page.CloseAsync();
}
