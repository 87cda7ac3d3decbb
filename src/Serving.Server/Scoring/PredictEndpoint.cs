using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Patterns;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;

namespace Serving.Server.Scoring;

internal static class PredictEndpoint
{
    private const string Prefix = "/v1/models/";
    private const string Suffix = "/predict";
    private const string Pattern = Prefix + "{name}" + Suffix;

    private static readonly QueryParameter OnError = new(
        "on_error", "'fail' (the default) refuses the request for one bad row. 'null' gives that row its reason.");

    private static readonly QueryParameter RoutingKey = new(
        "routing_key", "Requests with the same key, such as a customer's id, all get a canary or all get Production.");

    private static readonly QueryParameter Explain = new(
        "explain", "'true' adds each input's contribution to each prediction.");

    private static readonly QueryParameter ExplainOutput = new(
        "explain_output", "For a model with several outputs, the name of the one to explain. It implies 'explain'.");

    private static readonly QueryParameter[] Query =
        [.. SelectorQuery.Parameters, OnError, RoutingKey, Explain, ExplainOutput, .. CsvQuery.Parameters];

    private static readonly RequiredAccess Access = new(Role.Predict);

    public static void MapPredict(this IEndpointRouteBuilder routes) => routes
        .MapPost(Pattern, PredictAsync)
        .WithMetadata(Access)
        .WithTags("Scoring")
        .WithSummary("Scores rows")
        .WithQuery(Query)
        .WithDescription($"The reply is a table if Accept names {MediaTypes.Csv} or {MediaTypes.ArrowStream}.")
        .DescribeBody(
            (MediaTypes.Json, RowsSchema.Json()),
            (MediaTypes.Csv, RowsSchema.Csv()),
            (MediaTypes.ArrowStream, RowsSchema.Binary()),
            (MediaTypes.Parquet, RowsSchema.Binary()))
        .Produces<PredictReply>();

    /// <summary>
    /// Routes the requests that spell the route as the manual does, which general routing then leaves alone. That
    /// costs a little each time, and takes longer to prepare than all the rest of the server's start.
    /// </summary>
    public static void UsePredictShortcut(this IApplicationBuilder application)
    {
        var pipeline = application.ApplicationServices.GetRequiredService<ScoringPipeline>();
        var options = application.ApplicationServices.GetRequiredService<ServerOptions>();
        var endpoint = new RouteEndpoint(
            context => PredictAsync(ModelIn(context.Request.Path.Value).ToString(), context, pipeline, options),
            RoutePatternFactory.Parse(Pattern),
            order: 0,
            new EndpointMetadataCollection([Access, .. Query]),
            Pattern);
        application.Use(next => context =>
        {
            var name = ModelIn(context.Request.Path.Value);
            if (HttpMethods.IsPost(context.Request.Method) && !name.IsEmpty && !name.Contains('/'))
            {
                context.SetEndpoint(endpoint);
            }

            return next(context);
        });
    }

    private static ReadOnlySpan<char> ModelIn(ReadOnlySpan<char> path) =>
        path.StartsWith(Prefix) && path[Prefix.Length..].EndsWith(Suffix) ? path[Prefix.Length..^Suffix.Length] : [];

    private static async Task PredictAsync(
        string name, HttpContext context, ScoringPipeline pipeline, ServerOptions options)
    {
        using var call = new PredictCall(context, name, options);
        await pipeline.ScoreAsync(call, route: null, context.RequestAborted);
    }
}
