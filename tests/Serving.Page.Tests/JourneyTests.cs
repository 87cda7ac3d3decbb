using System.Globalization;
using System.Text.Json.Nodes;

namespace Serving.Page.Tests;

/// <summary>A model's life, from an empty home, by the page alone.</summary>
public sealed class JourneyTests(Chromium chromium, Site site) : IClassFixture<Site>
{
    private const string Predict = "/v1/models/churn/predict";

    private static readonly string[] Data = File.ReadAllLines(RepositoryFiles.PathOf("models/synthetic-churn.csv"));
    private static readonly string Rows = string.Join('\n', Data[..401]);

    [Fact]
    public async Task TrainCompareTryPromoteRollBackAndUpload()
    {
        await using var tab = await chromium.OpenAsync();
        List<string> requests = [];
        tab.Page.Request += (_, request) => requests.Add(request.Url);
        await tab.Page.GotoAsync(site.SignInLink);
        await Expect(tab.Main).ToContainTextAsync("No models yet");
        Assert.DoesNotContain("code=", tab.Page.Url);
        Assert.DoesNotContain(Site.AdminToken, site.Output);

        await TrainAsync(tab, "tree", version: 1);
        await PromoteAsync(tab, version: 1, shown: "no version to replace");
        await TrainAsync(tab, "logistic", version: 2);
        await ShadowAndCanaryAsync(tab);
        await CompareAsync(tab);
        await TryAsync(tab);
        await ScoreFileAsync(tab);
        await tab.FollowAsync("Drift");
        await Expect(tab.Card("monthly_charge")).ToContainTextAsync("PSI");
        await tab.FollowAsync("Overview");
        await PromoteAsync(tab, version: 2, shown: "Agreement");
        await Expect(tab.Card("Shadow")).ToContainTextAsync("Waiting, 100%");
        await RollBackAsync(tab);
        await UploadAndForceAsync(tab);

        Assert.Empty(tab.Faults);
        Assert.All(requests, url => Assert.StartsWith(site.Address.AbsoluteUri, url));
    }

    private static async Task TrainAsync(Tab tab, string algorithm, int version)
    {
        await tab.FollowAsync("Train");
        await Expect(tab.Card("Jobs")).ToBeVisibleAsync();
        await tab.ChooseAsync("churn.csv", Rows);
        await tab.Page.GetByRole(AriaRole.Combobox, new() { Name = "Target" }).SelectOptionAsync("churn");
        await tab.Field("Algorithm").SelectOptionAsync(algorithm);
        await tab.Button("Train").ClickAsync();

        // A job has a low priority, so it may get little time until other tests have ended.
        await Expect(tab.Card("Jobs"))
            .ToContainTextAsync($"Version {version} went to Staging", new() { Timeout = 5 * 60 * 1000 });
        await tab.FollowAsync($"Version {version}");
        await Expect(tab.Card("Staging")).ToContainTextAsync(algorithm);
    }

    private static async Task CompareAsync(Tab tab)
    {
        await tab.FollowAsync("Runs");
        await tab.Field("Select all").CheckAsync();
        await tab.Button("Compare").ClickAsync();
        var differences = tab.Page.GetByRole(AriaRole.Table, new() { Name = "Parameter", Exact = true });
        await Expect(differences.GetByRole(AriaRole.Row).Filter(new() { HasText = "algorithm" }))
            .ToHaveTextAsync("algorithmlogistictree");
        await Expect(differences).Not.ToContainTextAsync("seed");
        await Expect(tab.Card("Parallel coordinates").Locator("polyline")).ToHaveCountAsync(2);

        await differences.GetByText("churn-tree").ClickAsync();
        var report = tab.Page.FrameLocator("iframe").FrameLocator("iframe");
        await Expect(report.Locator("body")).ToContainTextAsync("monthly_charge");
        await Expect(report.Locator("table").First).ToHaveCSSAsync("border-collapse", "collapse");
    }

    private async Task PromoteAsync(Tab tab, int version, string shown)
    {
        await tab.Button("Promote to Production").ClickAsync();
        await Expect(tab.Dialog).ToContainTextAsync("validation_roc_auc");
        await Expect(tab.Dialog).ToContainTextAsync(shown);
        await tab.Button("Promote", tab.Dialog).ClickAsync();
        await Expect(tab.Card("Production")).ToContainTextAsync($"Version {version}");
        Assert.Equal(version, await AnsweringVersionAsync());
    }

    private async Task ShadowAndCanaryAsync(Tab tab)
    {
        await tab.Button("Start shadow").ClickAsync();
        await Expect(tab.Card("Shadow")).ToContainTextAsync("On, 100%");
        await site.PostAsync(Predict, Rows);
        await Expect(tab.Card("Shadow")).ToContainTextAsync("From 400 rows in 1 request");
        await Expect(tab.Card("Traffic").GetByRole(AriaRole.Definition).Nth(2)).ToHaveTextAsync("401");

        await tab.Field("Canary share, in per cent").FillAsync("100");
        await tab.Button("Start canary").ClickAsync();
        await tab.Button("Start canary", tab.Dialog).ClickAsync();
        await Expect(tab.Card("Canary")).ToContainTextAsync("Version 2 answers 100%");
        Assert.Equal(2, await AnsweringVersionAsync());
        using var refused = await site.Http.PostAsync(Predict, new StringContent("{}"));
        await Expect(tab.Card("Traffic").GetByRole(AriaRole.Row).Filter(new() { HasText = "v2" }).Locator("td"))
            .ToContainTextAsync(["v2", "2", "1 (50%)"]);
        await tab.Button("End").ClickAsync();
        await tab.Button("End the canary", tab.Dialog).ClickAsync();
        await Expect(tab.Card("Canary")).ToContainTextAsync("Off");
        Assert.Equal(1, await AnsweringVersionAsync());
    }

    private async Task TryAsync(Tab tab)
    {
        await tab.Page.GotoAsync($"{site.Address}#/models/churn/try?version=2");
        await tab.Field("tenure_months").FillAsync("soon");
        await tab.Button("Predict").ClickAsync();
        await Expect(tab.Card("Prediction")).ToContainTextAsync("'soon' is not a number");

        await tab.Field("tenure_months").FillAsync("3");
        await tab.Field("monthly_charge").FillAsync("90");
        await tab.Field("support_calls").FillAsync("");
        await tab.Field("contract").SelectOptionAsync("two_year");
        await tab.Field("payment").SelectOptionAsync("card");
        await tab.Field("paperless").SelectOptionAsync("false");
        var reply = await site.PostAsync($"{Predict}?version=2", $"{Data[0]}\n3,90,,two_year,card,false,No");
        var share = 100 * Probability(reply, row: 0);
        await Expect(tab.Card("Prediction"))
            .ToContainTextAsync(string.Create(CultureInfo.InvariantCulture, $"Yes{share:0.#}%"));
        await Expect(tab.Card("Explanation")).ToContainTextAsync("support_calls = missing");
    }

    private async Task ScoreFileAsync(Tab tab)
    {
        var file = string.Join('\n', [.. Data[..3], "old,1,1,monthly,card,true,No"]);
        await tab.ChooseAsync("customers.csv", file);
        var lines = await tab.DownloadAsync(tab.Button("Download 3 rows"));
        var reply = await site.PostAsync($"{Predict}?version=2&on_error=null", file);

        Assert.Equal($"{Data[0]},prediction,probability(No),probability(Yes),error", lines[0]);
        Assert.StartsWith(Data[2], lines[2]);
        Assert.Equal(Probability(reply, row: 1), double.Parse(lines[2].Split(',')[^2], CultureInfo.InvariantCulture));
        Assert.Contains("'old' is not a number", lines[3]);
    }

    private async Task RollBackAsync(Tab tab)
    {
        await tab.Button("Roll back").ClickAsync();
        await Expect(tab.Dialog).ToContainTextAsync("Roll back to version 1");
        await tab.Button("Roll back", tab.Dialog).ClickAsync();
        await Expect(tab.Card("Production")).ToContainTextAsync("Version 1");
        Assert.Equal(1, await AnsweringVersionAsync());

        await tab.FollowAsync("History");
        await Expect(tab.Main.GetByRole(AriaRole.Row).Filter(new() { HasText = "Version 1 was restored" }))
            .ToContainTextAsync("sign-in-link");
    }

    private async Task UploadAndForceAsync(Tab tab)
    {
        await tab.FollowAsync("Upload a version");
        await tab.ChooseAsync("notes.txt", "not a model");
        await tab.Button("Upload").ClickAsync();
        await Expect(tab.Main.GetByRole(AriaRole.Alert)).ToBeVisibleAsync();
        await tab.ChooseAsync("model.txt", new LightGbmSample().Text);
        await tab.Button("Upload").ClickAsync();

        await tab.Button("Promote to Production").ClickAsync();
        await Expect(tab.Card("Schema changes")).ToContainTextAsync("'x'");
        await Expect(tab.Button("Promote", tab.Dialog)).ToBeDisabledAsync();
        await tab.Dialog.GetByLabel("Force it").CheckAsync();
        await tab.Button("Promote", tab.Dialog).ClickAsync();
        await Expect(tab.Card("Production")).ToContainTextAsync("Version 3");
        Assert.Equal(3, (int)(await site.PostAsync(Predict, new { x = 1 }))["version"]!);
    }

    private async Task<int> AnsweringVersionAsync() =>
        (int)(await site.PostAsync(Predict, string.Join('\n', Data[..2])))["version"]!;

    private static double Probability(JsonNode reply, int row) =>
        (double)reply["predictions"]![row]!["probabilities"]!["Yes"]!;
}
