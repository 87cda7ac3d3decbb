namespace Serving.Page.Tests;

[Collection(nameof(SharedSite))]
public sealed class BrowsingTests(Chromium chromium, Site site)
{
    [Fact]
    public async Task ALinkHoldsTheFilterAndTheOrderOfRuns()
    {
        await using var tab = await chromium.OpenAsync();
        var experiment = await site.AddExperimentAsync("sorted");
        foreach (var (name, loss) in new[] { ("it's high", 10.0), ("low", 1), ("middle", 9) })
        {
            await site.AddRunAsync(experiment, name, ("depth", "3"), ("my loss", [loss]));
        }

        await tab.SignInAsync(site, Site.AdminToken, $"runs?experiment={experiment}");
        var names = tab.Main.GetByRole(AriaRole.Cell).GetByRole(AriaRole.Link);
        await tab.FollowAsync("my loss");
        await Expect(names).ToHaveTextAsync(["it's high", "middle", "low"]);
        await FilterAsync(tab, "metrics.`my loss` < 10");
        await Expect(names).ToHaveTextAsync(["middle", "low"]);
        await tab.Page.ReloadAsync();
        await Expect(names).ToHaveTextAsync(["middle", "low"]);

        await FilterAsync(tab, "IT'S");
        await Expect(names).ToHaveTextAsync(["it's high"]);
        await FilterAsync(tab, "metrics.loss <");
        await Expect(tab.Main.GetByRole(AriaRole.Alert)).ToContainTextAsync("Cannot read the filter");
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task AMissingRoleIsNamedAndAUsedLinkAsksForAToken()
    {
        await using var tab = await chromium.OpenAsync();
        await site.PostAsync("/admin/sign-in", new { code = site.SignInLink.Split('=')[1] });
        await site.PostAsync("/admin/models/guarded/versions?stage=Staging", new LightGbmSample().Text);
        var reader = await site.PostAsync("/admin/tokens", new { name = "reader", role = "read" });

        await tab.Page.GotoAsync(site.SignInLink);
        await Expect(tab.Dialog).ToContainTextAsync("no longer works");
        await tab.Field("Token").FillAsync("wrong");
        await tab.Field("Token").PressAsync("Enter");
        await Expect(tab.Dialog).ToContainTextAsync("does not know this token");
        await tab.Page.Keyboard.PressAsync("Escape");
        await tab.FollowAsync("guarded");
        await Expect(tab.Main).ToContainTextAsync("Sign in to see and promote versions");

        await tab.SignInAsync(site, (string)reader["token"]!, "models/guarded");
        await tab.Button("Promote to Production").ClickAsync();
        await Expect(tab.Dialog).ToContainTextAsync("you need the admin role, and your token has only read");
        await Expect(tab.Button("Promote", tab.Dialog)).ToHaveCountAsync(0);
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task NoViewIsWiderThanANarrowScreen()
    {
        await using var tab = await chromium.OpenAsync();
        var name = new string('w', 100);
        await site.PostAsync($"/admin/models/{name}/versions?stage=Production", new LightGbmSample().Text);
        var one = await site.AddRunAsync("0", name, ("depth", "3"), ("loss", [2, 1]));
        var other = await site.AddRunAsync("0", name, ("depth", name), ("loss", [3, 2]));
        await tab.Page.SetViewportSizeAsync(360, 640);
        await tab.SignInAsync(site, Site.AdminToken, "upload");
        (string View, string Text)[] views =
        [
            ("models", "Requests/s"), ($"models/{name}", "Canary"), ($"models/{name}/try", "Score a file"),
            ($"models/{name}/drift", "reference"), ($"models/{name}/history", "was moved"), ("runs", "Download CSV"),
            ($"runs/{one}", "Artifacts"), ($"runs/compare?runs={one},{other}", "Parallel coordinates"),
            ("train", "New training"), ("upload", "New version"),
        ];

        foreach (var (view, text) in views)
        {
            await tab.Page.GotoAsync($"{site.Address}#/{view}");
            await Expect(tab.Main).ToContainTextAsync(text);
            var width = await tab.Page.EvaluateAsync<int>("document.documentElement.scrollWidth");
            Assert.Equal((view, 360), (view, width));
        }

        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task LatenciesAreReadFromTheHistogramAsPrometheusWould()
    {
        await using var tab = await chromium.OpenAsync();
        const string Series = """serving_request_duration_seconds_bucket{model="timed",version="1",""";
        await site.PostAsync("/admin/models/timed/versions?stage=Production", new LightGbmSample().Text);
        await tab.Page.RouteAsync("**/metrics", route => route.FulfillAsync(new()
        {
            Body = $$"""
                {{Series}}protocol="rest",le="2.5E-05"} 10
                {{Series}}protocol="rest",le="0.0001"} 40
                {{Series}}protocol="rest",le="+Inf"} 50
                {{Series}}protocol="grpc",le="2.5E-05"} 15
                {{Series}}protocol="grpc",le="0.0001"} 35
                {{Series}}protocol="grpc",le="+Inf"} 50
                """,
        }));

        // The 50th of 100 requests is halfway through the second bucket, and the 99th is beyond it.
        await tab.Page.GotoAsync($"{site.Address}#/models/timed");
        await Expect(tab.Card("Traffic"))
            .ToContainTextAsync("Requests100Rows0Errors0Median62.5 µs99th percentile100 µs");
    }

    [Fact]
    public async Task ScoresGoBesideAFilesOwnCellsOnlyWhenItsRowsArePlain()
    {
        await using var tab = await chromium.OpenAsync();
        await site.PostAsync("/admin/models/stump/versions?stage=Production", new LightGbmSample().Text);
        await tab.Page.GotoAsync($"{site.Address}#/models/stump/try");

        await tab.ChooseAsync("plain.csv", "note;x\r\n\"a;\"\"b\"\"\nc\";-1,5\r\n\r\n=d;2\r\n");
        Assert.Equal(
            ["note,x,prediction,error", "\"a;\"\"b\"\"", "c\",\"-1,5\",1,", "\"'=d\",2,2,"],
            await tab.DownloadAsync(tab.Button("Download 2 rows")));

        await tab.ChooseAsync("titled.csv", "My table\nnote,x\na,1\nb,-1\nc,1\n");
        Assert.Equal(
            ["row,prediction,error", "1,2,", "2,1,", "3,2,"], await tab.DownloadAsync(tab.Button("Download 3 rows")));
    }

    private static async Task FilterAsync(Tab tab, string filter)
    {
        await tab.Field("Filter").FillAsync(filter);
        await tab.Field("Filter").PressAsync("Enter");
    }
}
