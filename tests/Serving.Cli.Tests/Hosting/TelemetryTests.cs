using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Hosting;

public sealed class TelemetryTests
{
    private const string Trace = "4bf92f3577b34da6a3ce929d0e0e4736";

    [Fact]
    public async Task TracesJoinTheCallersAndLogsAreJsonWhenTheirVariablesAreSet()
    {
        var exported = new TaskCompletionSource<byte[]>();
        await using var collector = await StartCollectorAsync(exported);
        using var workspace = new Workspace
        {
            Variables =
            {
                ["OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"] = $"{collector.Urls.Single()}/v1/traces",
                ["OTEL_BSP_SCHEDULE_DELAY"] = "50",
                ["OTEL_SERVICE_NAME"] = "our-models",
                ["SERVING_LOG_FORMAT"] = "json",
            },
        };
        workspace.Write("a.txt", new LightGbmSample().Text);
        await workspace.SucceedAsync("import a.txt --name damaged --stage Production");
        Directory.Delete(Path.Combine(workspace.Home, "artifacts"), recursive: true);
        workspace.Write("b.txt", new LightGbmSample { Threshold = "7" }.Text);
        await workspace.SucceedAsync("import b.txt --name traced --stage Production");
        Task<string> log;
        using (var server = await ServerProcess.StartAsync(workspace))
        {
            log = server.Log;
            await server.Http.GetAsync("/health/ready");
            server.Http.DefaultRequestHeaders.Add("traceparent", $"00-{Trace}-00f067aa0ba902b7-01");
            await server.PostAsync("/v1/models/traced/predict?routing_key=private", "[[1]]");
            await exported.Task.WaitAsync(Workspace.Patience);
        }

        var spans = Encoding.Latin1.GetString(await exported.Task);
        string[] expected = [Encoding.Latin1.GetString(Convert.FromHexString(Trace)), "our-models", "serving.version"];
        Assert.All(expected, part => Assert.Contains(part, spans, StringComparison.Ordinal));
        Assert.All(["/health", "private"], part => Assert.DoesNotContain(part, spans, StringComparison.Ordinal));
        var line = JsonNode.Parse((await log).Split('\n')[0])!;
        Assert.Equal("Warning", (string?)line["LogLevel"]);
        Assert.Contains("'damaged' cannot be loaded", (string?)line["Message"]);
    }

    private static async Task<WebApplication> StartCollectorAsync(TaskCompletionSource<byte[]> exported)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        var collector = builder.Build();
        collector.Run(async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            exported.TrySetResult(context.Request.Path == "/v1/traces" ? body.ToArray() : []);
        });
        await collector.StartAsync();
        return collector;
    }
}
