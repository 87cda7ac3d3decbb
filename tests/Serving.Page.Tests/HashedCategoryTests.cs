namespace Serving.Page.Tests;

[Collection(nameof(SharedSite))]
public sealed class HashedCategoryTests(Chromium chromium, Site site)
{
    private const string Sample = "tests/Serving.Formats.Tests/CatBoost/Samples/combinations/model.cbm";

    [Fact]
    public async Task ACatBoostModelsCategoriesAreTypedAndItsShadowCounts()
    {
        await using var tab = await chromium.OpenAsync();
        using var file = new ByteArrayContent(File.ReadAllBytes(RepositoryFiles.PathOf(Sample)));
        foreach (var stage in (string[])["Production", "Staging"])
        {
            (await site.Http.PostAsync($"/admin/models/hashed/versions?stage={stage}", file)).EnsureSuccessStatusCode();
        }

        await site.SendAsync(HttpMethod.Put, "/admin/models/hashed/shadow", new { share = 1 });
        await tab.SignInAsync(site, Site.AdminToken, "models/hashed/try?version=1");
        foreach (var (name, value) in new[] { ("size", "-0.19"), ("town", "Oslo"), ("floor", "4"), ("lift", "false") })
        {
            await tab.Field(name).FillAsync(value);
        }

        await tab.Button("Predict").ClickAsync();

        // CatBoost gives this row 0.2345.
        await Expect(tab.Card("Prediction")).ToContainTextAsync("723.4%");
        await Expect(tab.Card("Explanation")).ToContainTextAsync("town = Oslo");
        await tab.FollowAsync("Overview");
        await Expect(tab.Card("Shadow")).ToContainTextAsync("Agreement100%");
        Assert.Empty(tab.Faults);
    }
}
