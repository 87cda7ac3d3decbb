using System.Text;

namespace Serving.Registry.Tests;

/// <summary>Each filter and sort key that is accepted is run by the database.</summary>
public sealed class SearchFuzzTests : RegistryTest
{
    private static readonly CancellationToken None = CancellationToken.None;

    [Fact]
    public void Runs() => Fuzz(
        request => Registry.Tracker.SearchAsync(request, ["0"], ViewType.All, None),
        "metrics.`a b` >= -1.5e3 AND tags.t ILIKE '%x''y' and run_id NOT IN ('a', \"b\")\nparams.\"p\" DESC",
        "status LIKE 'F_N%' AND start_time > 1000 AND datasets.name = 'q2'\nend_time ASC");

    [Fact]
    public void LoggedModels() => Fuzz(
        request => Registry.LoggedModels.SearchAsync(request, ["0"], []),
        "metrics.auc > 0.8 AND status = 'READY' AND params.depth != '2'\nmetrics.auc DESC");

    [Fact]
    public void Experiments() => Fuzz(
        request => Registry.Experiments.SearchAsync(request, ViewType.All),
        "name ILIKE 'd%' AND tags.t != 'x' AND creation_time > 1\nname DESC");

    [Fact]
    public void Versions() => Fuzz(
        request => Registry.ModelSearch.FindVersionsAsync(request, None),
        "name LIKE 'c%' AND version_number = '1' AND run_id IN ('a') AND tags.t = 'x'\nversion_number DESC");

    [Fact]
    public void Models() => Fuzz(
        request => Registry.ModelSearch.FindModelsAsync(request, None), "name LIKE 'c%' AND tags.t = 'x'\nname DESC");

    // The first line is the filter, and any others are sort keys.
    private void Fuzz(Func<SearchRequest, Task> search, params string[] samples)
    {
        RegisterAsync().GetAwaiter().GetResult();
        Registry.Runs.StartAsync("run", "tester").GetAwaiter().GetResult();
        new Fuzzer(60, Mutations.Text).Run<RegistryException>([.. samples.Select(Encoding.UTF8.GetBytes)], text =>
        {
            var lines = Encoding.UTF8.GetString(text).Split('\n');
            var request = new SearchRequest { Filter = lines[0], OrderBy = [.. lines.Skip(1).Select(ToKey)] };
            try
            {
                search(request).GetAwaiter().GetResult();
            }
            catch (RegistryException error) when (error.Kind != RegistryFailure.Invalid)
            {
                Assert.Fail($"{error}");
            }
        });
    }

    private static OrderKey ToKey(string text) => new(text);
}
