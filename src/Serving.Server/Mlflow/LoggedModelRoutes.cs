using Serving.Registry;

namespace Serving.Server.Mlflow;

internal static class LoggedModelRoutes
{
    private const string StatusPrefix = "LOGGED_MODEL_";

    public static void Map(MlflowRoutes routes)
    {
        routes.Map("POST", "", Role.Contribute, CreateAsync);
        routes.Read("POST", "search", SearchAsync);
        routes.Read("GET", "{id}", async call =>
            Reply(await call.Registry.LoggedModels.GetAsync(call.FromPath("id"), call.Cancellation)));
        routes.Map("DELETE", "{id}", Role.Admin, call =>
            call.Registry.LoggedModels.DeleteAsync(call.FromPath("id"), call.Cancellation));
        routes.Map("PATCH", "{id}", Role.Contribute, FinaliseAsync);
        routes.Map("PATCH", "{id}/tags", Role.Contribute, call =>
            EditAsync(call, new() { Tags = TagEdit.Setting(call.Arguments.Pairs("tags")) }));
        routes.Map("DELETE", "{id}/tags/{**key}", Role.Contribute, call =>
            EditAsync(call, new() { Tags = TagEdit.Deleting(call.FromPath("key")) }));
        routes.Map("POST", "{id}/params", Role.Contribute, call =>
            EditAsync(call, new() { Parameters = call.Arguments.Parameters("params") }));
    }

    private static async Task<object> CreateAsync(MlflowCall call)
    {
        var arguments = call.Arguments;
        var model = new NewLoggedModel(
            arguments.Text("experiment_id"),
            arguments.OptionalText("name"),
            arguments.OptionalText("model_type"),
            arguments.OptionalText("source_run_id"));
        var details = new LoggedModelEdit
        {
            Parameters = arguments.Parameters("params"),
            Tags = TagEdit.Setting(arguments.Pairs("tags")),
        };
        return Reply(await call.Registry.LoggedModels.CreateAsync(model, details, call.Cancellation));
    }

    private static async Task<object> FinaliseAsync(MlflowCall call) => Reply(
        await EditAsync(call, new() { Status = call.Arguments.Choice<LoggedModelStatus>("status", StatusPrefix) }));

    private static Task<LoggedModel> EditAsync(MlflowCall call, LoggedModelEdit edit) =>
        call.Registry.LoggedModels.EditAsync(call.FromPath("id"), _ => edit, call.Cancellation);

    private static async Task<object> SearchAsync(MlflowCall call)
    {
        var arguments = call.Arguments;
        var request = Paging.Read(arguments, usual: 100, most: 50_000) with
        {
            OrderBy = [.. arguments.Objects("order_by").Select(OrderKeyOf)],
        };
        var datasets = arguments.Objects("datasets").Select(RunLogs.Dataset).OfType<DatasetKey>();
        var page = await call.Registry.LoggedModels.SearchAsync(
            request, arguments.Texts("experiment_ids"), [.. datasets], call.Cancellation);
        return new { Models = page.Items.Select(Describe), NextPageToken = page.TokenAfter(request) };
    }

    // Here a key may hold spaces without being quoted.
    private static OrderKey OrderKeyOf(MlflowArguments order)
    {
        var field = order.Text("field_name");
        var key = field.Split('.', 2) is [var kind, [not ('`' or '"'), ..] name] ? $"{kind}.`{name}`" : field;
        return new($"{key} {(order.Flag("ascending") == false ? "DESC" : "ASC")}", RunLogs.Dataset(order));
    }

    private static object Reply(LoggedModel model) => new { Model = Describe(model) };

    private static object Describe(LoggedModel model) => new
    {
        Info = new
        {
            ModelId = model.Id,
            model.ExperimentId,
            model.Name,
            CreationTimestampMs = model.CreatedAt.ToUnixTimeMilliseconds(),
            LastUpdatedTimestampMs = model.UpdatedAt.ToUnixTimeMilliseconds(),
            model.ArtifactUri,
            Status = StatusPrefix + MlflowJson.NameOf(model.Status),
            ModelType = model.ModelType ?? "",
            model.SourceRunId,
            Tags = MlflowJson.Pairs(model.Tags),
        },
        Data = new
        {
            Params = MlflowJson.Pairs(model.Parameters),
            Metrics = model.Metrics.Select(metric => RunMessages.Describe(metric.Point, metric.RunId)),
        },
    };
}
