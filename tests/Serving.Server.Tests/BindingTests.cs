using Serving.Inference;
using Serving.Registry;
using Serving.Server.Tests.OpenInference;
using Serving.V1;

namespace Serving.Server.Tests;

public sealed class BindingTests
{
    [Fact]
    public async Task EveryPathWarnsOfNamesThatWereTakenInOrder()
    {
        const string warning = "The model's inputs have no names, so they were taken in order: ";
        await using var host = await TestHost.CreateAsync();
        await host.RegisterAsync("unnamed", TestModels.Unnamed(), Stage.Production);
        await host.StartAsync();

        Assert.All(await WarningsAsync(host, "b", "a"), given => Assert.Equal($"{warning}'b', 'a'.", given));
        Assert.All(await WarningsAsync(host, "1", "0"), given => Assert.Equal($"{warning}'1', '0'.", given));
        Assert.All(await WarningsAsync(host, "0", "1"), Assert.Empty);
        Assert.All(await WarningsAsync(host, "f0", "f1"), Assert.Empty);
        Assert.All(await WarningsAsync(host, "f1", "f0"), Assert.Empty);

        var rows = "b,a\n" + string.Concat(Enumerable.Repeat("1,2\n", 50));
        var reference = await host.PutAsync("/admin/models/unnamed/versions/1/reference", rows);
        Assert.Equal($"{warning}'b', 'a'.", (string?)reference.Json["warnings"]![0]);
    }

    private static async Task<List<string>> WarningsAsync(TestHost host, string first, string second)
    {
        List<string> bodies =
        [
            $$"""{"{{first}}":1,"{{second}}":2}""",
            $$$"""{"inputs":{"{{{first}}}":[1],"{{{second}}}":[2]}}""",
            $$$"""{"dataframe_split":{"columns":["{{{first}}}","{{{second}}}"],"data":[[1,2]]}}""",
        ];

        // In a CSV, any other line of numbers is a row.
        if (first != "1")
        {
            bodies.Add($"{first},{second}\n1,2\n");
        }

        var warnings = new List<string>();
        foreach (var body in bodies)
        {
            var reply = await host.PostAsync("/v1/models/unnamed/predict", body);
            warnings.Add((string?)reply.Json["warnings"]?.AsArray().Single() ?? "");
        }

        SampleTensor[] tensors = [SampleTensor.Column(first, "FP64", 1), SampleTensor.Column(second, "FP64", 2)];
        foreach (var form in Enum.GetValues<InferForm>())
        {
            warnings.Add((await host.InferAsync(form, "unnamed", tensors)).Warnings);
        }

        Column[] columns = [new() { Name = first, Doubles = { 1 } }, new() { Name = second, Doubles = { 2 } }];
        var response = await host.Grpc.ScoreAsync(new ScoreRequest { Model = "unnamed", Columns = { columns } });
        var result = new Predictor(TestModels.Unnamed()).Predict(new() { [first] = 1, [second] = 2 });
        return [.. warnings, string.Concat(response.Warnings), string.Concat(result.Warnings)];
    }
}
