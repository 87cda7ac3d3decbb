using Serving.Inference;
using Serving.Inference.Files;

namespace Serving.Page.Tests;

[Collection(nameof(SharedSite))]
public sealed class SeveralOutputsTests(Chromium chromium, Site site)
{
    [Fact]
    public async Task EachOutputIsShownExplainedAndDownloaded()
    {
        await using var tab = await TryAsync("several", OutputSamples.PriceAndSold());

        await Expect(tab.Card("Prediction").Locator("output")).ToHaveTextAsync(["2.5", "No"]);
        await Expect(tab.Card("Explanation")).ToContainTextAsync("The score (prediction)");
        await tab.Page.GetByRole(AriaRole.Combobox, new() { Name = "Output to explain" }).SelectOptionAsync("sold");
        await Expect(tab.Card("Explanation")).ToContainTextAsync("The score of Yes");
        Assert.Equal(
            [
                """x,prediction(price),prediction(sold),"probability(sold,No)","probability(sold,Yes)",error""",
                "0.75,7.5,Yes,0.25,0.75,",
                "many,,,,,\"Row 2, column 'x': 'many' is not a number; correct line 3.\"",
            ],
            await ScoreFileAsync(tab));
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task AnAnomalyScoreIsShownAndDownloaded()
    {
        await using var tab = await TryAsync("detector", OutputSamples.Detector(-1));

        await Expect(tab.Card("Prediction")).ToContainTextAsync("The anomaly score is 0.25.");
        Assert.Equal(["x,prediction,score,error", "0.75,-1,0.75,"], (await ScoreFileAsync(tab))[..2]);
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task DriftHasACardForEachOutput()
    {
        await using var tab = await TryAsync("drifting", OutputSamples.PriceAndSold());
        using var rows = new StringContent("x\n" + string.Concat(Enumerable.Repeat("0.25\n0.75\n", 150)));
        (await site.Http.PutAsync("/admin/models/drifting/versions/1/reference", rows)).EnsureSuccessStatusCode();
        (await site.Http.PostAsync("/v1/models/drifting/predict", rows)).EnsureSuccessStatusCode();

        await tab.FollowAsync("Drift");

        await Expect(tab.Card("prediction(price)")).ToContainTextAsync("PSI");
        await Expect(tab.Card("probability(sold,Yes)")).ToContainTextAsync("PSI");
        Assert.Empty(tab.Faults);
    }

    private static async Task<string[]> ScoreFileAsync(Tab tab)
    {
        await tab.ChooseAsync("rows.csv", "x\n0.75\nmany\n");
        return await tab.DownloadAsync(tab.Button("Download 2 rows"));
    }

    private async Task<Tab> TryAsync(string name, Model model)
    {
        var tab = await chromium.OpenAsync();
        using var file = new ByteArrayContent(ModelFile.Write(model));
        using var reply = await site.Http.PostAsync($"/admin/models/{name}/versions?stage=Production", file);
        reply.EnsureSuccessStatusCode();
        await tab.SignInAsync(site, Site.AdminToken, $"models/{name}");
        await tab.FollowAsync("v1");
        return tab;
    }
}
