using System.CommandLine;
using System.Runtime;
using Serving.Cli.Jobs;
using Serving.Cli.Output;
using Serving.Registry;
using Serving.Server;

namespace Serving.Cli.Hosting;

internal sealed class ServeCommand : Subcommand
{
    private static readonly ServerOptions Defaults = new() { Home = "" };

    private readonly Option<string> host = new("--host")
    {
        Description = "The address to listen on",
        HelpName = "ADDRESS",
        DefaultValueFactory = _ => Defaults.Host,
    };

    private readonly Option<int> port = new("--port")
    {
        Description = "The HTTP port; 0 picks a free one",
        DefaultValueFactory = _ => Defaults.Port,
    };

    private readonly Option<int> grpcPort = new("--grpc-port")
    {
        Description = "The gRPC port; 0 picks a free one",
        DefaultValueFactory = _ => Defaults.GrpcPort,
    };

    private readonly Option<bool> demo =
        new("--demo") { Description = "Train two versions on synthetic data, and print commands to try" };

    private readonly Option<string> model =
        new("--model") { Description = "What /invocations scores, such as models:/churn/Production", HelpName = "URI" };

    private readonly Option<bool> openScoring =
        new("--open-scoring") { Description = "Score and show metrics without a token, on any address" };

    private readonly Option<bool> requireToken =
        new("--require-token") { Description = "Ask for a token on loopback too, as behind a reverse proxy" };

    private readonly Option<string[]> allowedHosts =
        new("--allowed-hosts") { Description = "The public host names that a proxy passes on", HelpName = "A,B" };

    private readonly Option<double> driftWindow = new("--drift-window")
    {
        Description = "How far back drift looks; 0 turns it off",
        HelpName = "MINUTES",
        DefaultValueFactory = _ => Defaults.DriftWindow.TotalMinutes,
    };

    private readonly JobFlags jobs = new();

    public ServeCommand()
        : base("serve", "Serve the registered models over REST and gRPC") =>
        Declare([host, port, grpcPort, demo, model, openScoring, requireToken, allowedHosts, driftWindow, .. jobs.All]);

    protected override async Task RunAsync(Invocation call)
    {
        var tour = call.Get(demo) ? await DemoTour.PrepareAsync(call) : null;
        await using var server = await ModelServer.StartAsync(ReadOptions(call), call.Cancellation);
        await server.WaitUntilReadyAsync(call.Cancellation);

        // Full collections then run beside the requests, unless memory is short.
        GCSettings.LatencyMode = GCLatencyMode.SustainedLowLatency;
        var http = server.HttpAddress.GetLeftPart(UriPartial.Authority);
        var grpc = server.GrpcAddress.GetLeftPart(UriPartial.Authority);
        var link = server.IssueSignInLink();
        var page = link?.AbsoluteUri ?? $"{Addresses.ReachableUrl(server.HttpAddress)}/";
        call.Report(new { Http = http, Grpc = grpc, Page = page, server.AdminTokenPath }, () =>
        {
            Terminal.Write($"Serving REST on {http} and gRPC on {server.GrpcAddress.Authority}. Ctrl+C stops it.");
            Terminal.Write($"The admin token is in {server.AdminTokenPath ?? ServerOptions.AdminTokenVariable}.");
            Terminal.Write(link is null ? $"The web page is at {page}" : $"Open the web page, signed in: {page}");
            tour?.Write(server);
        });
        await server.WaitForShutdownAsync(call.Cancellation);
    }

    private ServerOptions ReadOptions(Invocation call) => new()
    {
        Home = call.Location.Home,
        Database = call.Location.Database,
        Artifacts = call.Location.Artifacts,
        Host = call.Get(host)!,
        Port = call.Get(port),
        GrpcPort = call.Get(grpcPort),
        Model = call.Get(model) is { } uri ? ModelUri.Parse(uri) : null,
        OpenScoring = call.Get(openScoring),
        RequireToken = call.Get(requireToken),
        AllowedHosts = call.GetList(allowedHosts),
        DriftWindow = call.Get(driftWindow) is >= 0 and <= 525_600 and var minutes
            ? TimeSpan.FromMinutes(minutes)
            : throw new UsageException("--drift-window takes a number of minutes, from 0 to a year's."),
        Jobs = jobs.Read(call),
    };
}
