using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Serving.Page.Tests;

/// <summary>What users write stays text: in the page, in a shell and in a spreadsheet.</summary>
[Collection(nameof(SharedSite))]
public sealed class UserTextTests(Chromium chromium, Site site)
{
    private const string Markup = "<img/src=x/onerror=alert(1)><b>'\"$(echo)`echo`";
    private const string Script = "<script>top.postMessage('ran','*');document.documentElement.id='ran'</script>";

    [Fact]
    public async Task MarkupInAModelStaysTextAndItsCurlCommandWorks()
    {
        await using var tab = await chromium.OpenAsync();
        var model = new LightGbmSample
        {
            Header = "num_tree_per_iteration=1\nobjective=binary sigmoid:1",
            Names = $"input{Markup}",
            Infos = "0:1",
            DecisionType = 1,
            Codes = 0b10,
            Pandas = JsonSerializer.Serialize<string[][]>([["plain", $"category{Markup}"]]),
        };
        var text = Uri.EscapeDataString(Markup);
        var query = $"stage=Production&description=description{text}&labels=no,label{text}";
        await site.PostAsync($"/admin/models/marked/versions?{query}", model.Text);
        var tag = new { name = "marked", version = "1", key = Markup, value = Markup };
        await site.TrackAsync("model-versions/set-tag", tag);

        await tab.SignInAsync(site, Site.AdminToken, "models/marked");
        await ShowsAsTextAsync(tab, $"description{Markup}", $"{Markup}: {Markup}");
        await tab.FollowAsync("v1");
        await tab.Field($"input{Markup}").SelectOptionAsync($"category{Markup}");
        await ShowsAsTextAsync(tab, $"label{Markup}", $"input{Markup} = category{Markup}");

        // The category goes left, to a margin of 1. Had the shell changed it, it would go right.
        var reply = await RunAsync(await tab.Card("The same with curl").Locator("code").InnerTextAsync());
        Assert.Equal(1 / (1 + Math.Exp(-1)), (double)reply["predictions"]![0]!["probabilities"]![1]!, 1e-12);

        await site.SendAsync(HttpMethod.Put, "/admin/models/marked/versions/1/reference", Column(model.Names, "plain"));
        await site.PostAsync("/v1/models/marked/predict", Column(model.Names, $"unseen{Markup}"));
        await tab.FollowAsync("Drift");
        await ShowsAsTextAsync(tab, "Unseen", $"input{Markup}", "unseen<img");
        await tab.Page.GotoAsync($"{site.Address}#/models/{text}");
        await ShowsAsTextAsync(tab, "no such model", Markup);
    }

    [Fact]
    public async Task MarkupInRunsStaysTextAndFormulasDoNotReachASpreadsheet()
    {
        await using var tab = await chromium.OpenAsync();
        var experiment = await site.AddExperimentAsync($"experiment{Markup}");
        await site.AddRunAsync(experiment, $"run{Markup}", (Markup, $"value{Markup}"), (Markup, [1, 2]));
        var second = await site.AddRunAsync(experiment, "=1+1", (Markup, "-2"), (Markup, [3, 4]));
        await site.TrackAsync("runs/set-tag", new { run_id = second, key = $"tag{Markup}", value = "@SUM(A1)" });

        await tab.SignInAsync(site, Site.AdminToken, $"runs?experiment={experiment}");
        await ShowsAsTextAsync(tab, $"experiment{Markup}", $"run{Markup}", $"value{Markup}");
        var lines = await tab.DownloadAsync(tab.Button("Download CSV"));
        var line = Assert.Single(lines, line => line.StartsWith($"{second},\"'=1+1\",", StringComparison.Ordinal));
        Assert.Contains(",-2,4,", line);
        Assert.EndsWith(",\"'@SUM(A1)\"", line);

        await tab.Field("Select all").CheckAsync();
        await tab.Button("Compare").ClickAsync();
        await Expect(tab.Card("Metric curves").Locator("path")).ToHaveCountAsync(2);
        await tab.Card("Metric curves").GetByRole(AriaRole.Group).PressAsync("ArrowLeft");
        await ShowsAsTextAsync(tab, $"run{Markup}: 2", "=1+1: 4", $"value{Markup}");
        await tab.Page.GotoAsync($"{site.Address}#/runs/{second}");
        await ShowsAsTextAsync(tab, $"tag{Markup}", $"experiment{Markup}");
    }

    [Fact]
    public async Task AnHtmlOrSvgArtifactIsShownButCannotRun()
    {
        await using var tab = await chromium.OpenAsync();
        var run = await site.AddRunAsync("0", "artifacts", ("a", "1"), ("b", [1]));
        var folder = $"/api/2.0/mlflow-artifacts/artifacts/0/{run}/artifacts";
        var drawing = $"<svg xmlns='http://www.w3.org/2000/svg' width='7' height='7'>{Script}</svg>";
        await site.SendAsync(HttpMethod.Put, $"{folder}/page.html", $"{Script}<img src='/probe'><h1>Shown</h1>");
        await site.SendAsync(HttpMethod.Put, $"{folder}/plots/drawing.svg", drawing);
        List<string> answered = [];
        tab.Page.Response += (_, response) => answered.Add(response.Url);

        await tab.SignInAsync(site, Site.AdminToken, $"runs/{run}?file=page.html");
        var inner = tab.Page.FrameLocator("iframe").FrameLocator("iframe");
        await Expect(inner.Locator("h1")).ToHaveTextAsync("Shown");
        await Expect(inner.Locator("html")).Not.ToHaveIdAsync("ran");
        await Expect(inner.Locator("img")).ToHaveJSPropertyAsync("complete", true);
        Assert.DoesNotContain(answered, url => url.EndsWith("/probe", StringComparison.Ordinal));
        Assert.Equal("null", await inner.Locator("html").EvaluateAsync<string>("() => origin"));

        await tab.Card("Artifacts").GetByText("plots").ClickAsync();
        await tab.Button("drawing.svg").ClickAsync();
        var image = tab.Page.GetByAltText("drawing.svg");
        await Expect(image).ToHaveJSPropertyAsync("naturalWidth", 7);
        Assert.StartsWith("data:", await image.GetAttributeAsync("src"));

        using var direct = await site.Http.GetAsync($"{folder}/page.html");
        Assert.Equal("application/octet-stream", direct.Content.Headers.ContentType?.MediaType);
        Assert.Equal("attachment", direct.Content.Headers.ContentDisposition?.DispositionType);
        Assert.Equal(["nosniff"], direct.Headers.GetValues("X-Content-Type-Options"));
        Assert.StartsWith("sandbox;", direct.Headers.GetValues("Content-Security-Policy").Single());
    }

    [Fact]
    public async Task TheBrowserItselfRefusesToMakeMarkupOfText()
    {
        await using var tab = await chromium.OpenAsync();
        await tab.Page.GotoAsync(site.Address.AbsoluteUri);
        var refusal = await Assert.ThrowsAsync<PlaywrightException>(
            () => tab.Page.EvaluateAsync("document.body.innerHTML = '<b>'"));
        Assert.Contains("TrustedHTML", refusal.Message);
    }

    private static async Task ShowsAsTextAsync(Tab tab, params string[] texts)
    {
        foreach (var text in texts)
        {
            await Expect(tab.Main).ToContainTextAsync(text);
        }

        await Expect(tab.Main.Locator("img, b")).ToHaveCountAsync(0);
        Assert.Empty(tab.Faults);
    }

    private static string Column(string name, string value) => string.Join(
        '\n', Enumerable.Repeat(value, 1000).Prepend(name).Select(cell => $"\"{cell.Replace("\"", "\"\"")}\""));

    private static async Task<JsonNode> RunAsync(string command)
    {
        using var shell = Process.Start(new ProcessStartInfo("sh", ["-c", command])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["no_proxy"] = "*" },
        })!;
        return JsonNode.Parse(await shell.StandardOutput.ReadToEndAsync().WaitAsync(Tab.Patience))!;
    }
}
