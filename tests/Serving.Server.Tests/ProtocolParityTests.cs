using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Grpc.Core;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Registry;
using Serving.Server.Tests.OpenInference;
using Serving.V1;
using static Serving.Server.Tests.OpenInference.SampleTensor;

namespace Serving.Server.Tests;

/// <summary>The same rows get the same bits, warnings and refusals through every protocol.</summary>
public sealed partial class ProtocolParityTests : IAsyncLifetime
{
    private static readonly SampleTensor Visits = Column("visits", "INT64", 3, 3, 0);
    private static readonly SampleTensor Plan = Column("plan", "BYTES", "007", "7", null);
    private static readonly SampleTensor Active = Column("active", "BOOL", true, false, true);

    private TestHost host = null!;

    public async ValueTask InitializeAsync()
    {
        host = await TestHost.CreateAsync();
        await host.RegisterAsync("risk", Risk(), Stage.Production);
        await host.RegisterAsync("hashed", Hashed(), Stage.Production);
        await host.StartAsync();
    }

    public ValueTask DisposeAsync() => host.DisposeAsync();

    [Fact]
    public async Task EveryProtocolGivesTheSameOutcome()
    {
        var good = await AgreedAsync("risk", Visits, Plan, Active);
        Assert.Equal(("", "", 6), (good.Error, good.Warnings, good.Probabilities.Split(' ').Distinct().Count()));

        // A decimal keeps its point in JSON and CSV.
        Assert.Equal(good, await AgreedAsync("risk", Column("visits", "FP64", 3, 3.0m, 0), Plan, Active));
        Assert.Equal(good, await AgreedAsync("risk", Column("visits", "BYTES", "3", "3.0", "0"), Plan, Active));
        Assert.Equal(good, await AgreedAsync("risk", Active, Column("id", "BYTES", "a", "b", "c"), Plan, Visits));
        Assert.Equal(
            await AgreedAsync("risk", Column("visits", "INT64", 3, 3, -1), Plan, Active),
            await AgreedAsync("risk", Column("visits", "FP64", 3, 3.0m, null), Plan, Active));
        Assert.Empty((await AgreedAsync("risk", Column("visits", "FP64", 0.1, 1e-300, 1.0 / 3), Plan, Active)).Error);

        var unseen = await AgreedAsync("risk", Visits, Column("plan", "BYTES", "7", "né", "gold"), Active);
        Assert.Contains("'né'", unseen.Warnings);

        var wordy = Column("visits", "BYTES", "3", "many", "0");
        await RefusedAsync("400 .*2.*'visits'.*'many' is not", wordy, Plan, Active);
        await RefusedAsync("400 .*'active'.*2 is not true or false", Visits, Plan, Column("active", "INT8", 1, 2, 0));
        await RefusedAsync("400 .*'visits' .*nearest.* 'vists'", Visits with { Name = "vists" }, Plan, Active);
        Assert.StartsWith("404 ", (await AgreedAsync("rusk", Visits, Plan, Active)).Error);
    }

    [Fact]
    public async Task EveryProtocolFindsTheSameHashedCategory()
    {
        var digits = await AgreedAsync("hashed", Column("code", "BYTES", "1", "0", "3000000000000000"));
        Assert.Equal(("", "", 6), (digits.Error, digits.Warnings, digits.Probabilities.Split(' ').Distinct().Count()));
        Assert.Equal(digits, await AgreedAsync("hashed", Column("code", "INT64", 1, 0, 3_000_000_000_000_000)));
        Assert.Equal(digits, await AgreedAsync("hashed", Column("code", "FP64", 1.0m, 0.0m, 3e15)));
        Assert.Equal(
            await AgreedAsync("hashed", Column("code", "BYTES", "1", "0")),
            await AgreedAsync("hashed", Column("code", "BOOL", true, false)));
        Assert.Contains("'2.5'", (await AgreedAsync("hashed", Column("code", "FP64", 1, 2.5))).Warnings);
    }

    // Each hash has a probability of its own.
    private static Model Hashed()
    {
        var builder = new ModelBuilder();
        string[] codes = ["0", "1", "3000000000000000"];
        var hashes = new CategoryHashes(codes.Select(code => CategoryHashes.Of(code)), areAll: true);
        return Logistic(builder, new LinearStep([builder.AddInput(InputField.Hashed("code", hashes))], [1e-9], [0]));
    }

    // A missing value counts as -1.
    private static Model Risk()
    {
        var builder = new ModelBuilder();
        int[] inputs =
        [
            builder.AddInput(new InputField("visits")),
            builder.AddInput(new InputField("plan", InputType.Category) { Categories = ["7", "007", "gold"] }),
            builder.AddInput(new InputField("active", InputType.Boolean)),
        ];
        var filled = inputs.Select(input => builder.Apply(Operation.Coalesce, input, builder.Constant(-1)));
        return Logistic(builder, new LinearStep([.. filled], [0.31, 0.7, -1.3], [-0.2]));
    }

    // Its pyfunc gives probabilities, so that /invocations shows their bits too.
    private static Model Logistic(ModelBuilder builder, LinearStep margin)
    {
        var probabilities = builder.WithComplement(builder.Add(new LinkStep(Link.Logistic, builder.Add(margin)))[0]);
        var output = ModelOutput.Classification(["No", "Yes"], probabilities);
        return builder.Build(output with { MlflowReply = MlflowReply.Of(ResultKind.Probabilities) });
    }

    private static IEnumerable<string> BodiesOf(SampleTensor[] columns)
    {
        var names = Array.ConvertAll(columns, column => column.Name);
        List<object?[]> rows =
            [.. columns[0].Values.Select((_, row) => Array.ConvertAll(columns, column => column.Values[row]))];
        var records = rows.ConvertAll(row => names.Zip(row).ToDictionary());
        yield return string.Join('\n', rows.Prepend([.. names]).Select(row => string.Join(',', row.Select(Text))));
        yield return JsonSerializer.Serialize(records);
        yield return JsonSerializer.Serialize(new { dataframe_split = new { columns = names, data = rows } });
        yield return JsonSerializer.Serialize(new { dataframe_records = records });
        yield return JsonSerializer.Serialize(new { instances = records });
        yield return JsonSerializer.Serialize(new { inputs = records });
        yield return JsonSerializer.Serialize(
            new { inputs = columns.ToDictionary(column => column.Name, column => column.Values) });
    }

    private static Outcome Read(Reply reply, string errorKey, Func<JsonNode, IEnumerable<JsonNode?>> probabilitiesOf)
    {
        var json = JsonNode.Parse(reply.Text)!;
        if ((int)reply.Status != 200)
        {
            // A refusal of CSV also names the line, which the other forms do not have.
            return Outcome.Refused((int)reply.Status, CsvLine().Replace((string)json[errorKey]!, ""));
        }

        var probabilities = Outcome.JoinJson(json["predictions"]!.AsArray().SelectMany(row => probabilitiesOf(row!)));
        return new(probabilities, probabilities, string.Join('\n', json["warnings"]?.AsArray() ?? []));
    }

    [GeneratedRegex(@"; correct line \d+")]
    private static partial Regex CsvLine();

    private async Task RefusedAsync(string pattern, params SampleTensor[] columns) =>
        Assert.Matches(pattern, (await AgreedAsync("risk", columns)).Error);

    private async Task<Outcome> AgreedAsync(string model, params SampleTensor[] columns)
    {
        var expected = await ScoreAsync(model, columns);
        foreach (var body in BodiesOf(columns))
        {
            var predicted = await host.PostAsync($"/v1/models/{model}/predict", body);
            var invoked = await host.PostAsync($"/models/{model}/invocations", body);
            Assert.Equal(
                (body, expected),
                (body, Read(predicted, "detail", row => row["probabilities"]!.AsObject().Select(pair => pair.Value))));
            Assert.Equal((body, expected), (body, Read(invoked, "message", row => row.AsArray())));
        }

        foreach (var form in Enum.GetValues<InferForm>())
        {
            Assert.Equal((form, expected), (form, await host.InferAsync(form, model, columns)));
        }

        return expected;
    }

    private async Task<Outcome> ScoreAsync(string model, SampleTensor[] columns)
    {
        var request = new ScoreRequest { Model = model };
        request.Columns.AddRange(columns.Select(column => column.Datatype is "BYTES" or "BOOL"
            ? new Column { Name = column.Name, Texts = { column.Values.Select(Text) } }
            : new Column { Name = column.Name, Doubles = { column.Values.Select(Number) } }));
        try
        {
            var response = await host.Grpc.ScoreAsync(request);
            var probabilities = Outcome.Join(
                response.Labels.SelectMany((_, row) => response.Probabilities.Select(column => column.Doubles[row])));
            return new(probabilities, probabilities, string.Join('\n', response.Warnings));
        }
        catch (RpcException error)
        {
            return Outcome.Refused(error);
        }
    }
}
