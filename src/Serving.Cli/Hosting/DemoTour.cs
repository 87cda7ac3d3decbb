using System.Text.Json;
using System.Text.Json.Nodes;
using Serving.Cli.Output;
using Serving.Lifecycle.Demo;
using Serving.Registry;
using Serving.Server;

namespace Serving.Cli.Hosting;

/// <summary>The commands that <c>serve --demo</c> prints for pasting into a shell.</summary>
internal sealed class DemoTour(RegisteredModel model)
{
    private const string Promotion = """{"stage":"Production"}""";

    private const string Row =
        """{"tenure_months":3,"monthly_charge":89.5,"support_calls":4,""" +
        """ "contract":"monthly","payment":"card","paperless":true}""";

    public static async Task<DemoTour> PrepareAsync(Invocation call)
    {
        Terminal.Note("Preparing the demo...");
        using var registry = await call.OpenOrCreateHomeAsync();
        var (model, trained) = await DemoModel.EnsureAsync(registry, Invocation.Actor, call.Cancellation);
        Terminal.Note(trained > 0 ? "Trained a forest and a stack." : "Reusing the demo's models.");
        return new DemoTour(model);
    }

    public void Write(ModelServer server)
    {
        var http = Addresses.ReachableUrl(server.HttpAddress);
        var grpc = Addresses.Reachable(server.GrpcAddress);
        var grpcurl = Addresses.Grpcurl(server.GrpcAddress);
        var secret = server.AdminTokenPath is { } path
            ? $"$(cat {Quote(path)})"
            : $"${ServerOptions.AdminTokenVariable}";
        var admin = $" -H \"Authorization: Bearer {secret}\"";
        var scoring = server.ScoringIsOpen ? "" : admin;
        var production = model.Find(VersionSelector.Production)?.Number;
        var candidate = model.Versions.Last(version => version.Number != production).Number;
        var stages = model.Versions.Select(version => $"version {version.Number} in {version.Stage}");

        Terminal.Write();
        Terminal.Write($"The model '{model.Name}' predicts churn from synthetic data: {string.Join(", ", stages)}.");
        Show("Predict", $"curl{scoring} {http}/v1/models/{model.Name}/predict -d {Quote(Row)}");
        Show("The same over gRPC", $"{grpcurl}{scoring} -d {Quote(GrpcRequest())} {grpc} serving.v1.Scoring/Score");
        Show(
            $"Promote version {candidate}, then predict again",
            $"curl{admin} {http}/admin/models/{model.Name}/versions/{candidate}/stage -d {Quote(Promotion)}");
    }

    private static void Show(string heading, string command)
    {
        Terminal.Write();
        Terminal.Write($"{heading}:");
        Terminal.Write($"  {command}");
    }

    private string GrpcRequest()
    {
        static JsonObject Column(string name, JsonNode value) => value.GetValueKind() == JsonValueKind.Number
            ? new() { ["name"] = name, ["doubles"] = new JsonArray(value.DeepClone()) }
            : new() { ["name"] = name, ["texts"] = new JsonArray(value.ToString()) };

        JsonArray columns = [.. JsonNode.Parse(Row)!.AsObject().Select(cell => Column(cell.Key, cell.Value!))];
        return new JsonObject { ["model"] = model.Name, ["columns"] = columns }.ToJsonString();
    }

    private static string Quote(string text) => $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
