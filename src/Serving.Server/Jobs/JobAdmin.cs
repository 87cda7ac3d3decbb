using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Serving.Lifecycle.Jobs;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;
using Serving.Server.Routing;

namespace Serving.Server.Jobs;

internal static class JobAdmin
{
    private const int MostEndedListed = 100;

    public static void MapJobAdmin(this IEndpointRouteBuilder admin)
    {
        admin.MapPost("/training-jobs", SubmitAsync).RequireRole(Role.Contribute)
            .WithSummary("Queues or schedules a training job. One that can move Production needs the admin role")
            .DescribeBody(("multipart/form-data", Body(dataFormat: "binary")), ("application/json", Body(null)));
        admin.MapGet("/training-jobs", ListAsync).RequireRole(Role.Read)
            .WithSummary($"Lists the jobs that have not ended, and the last {MostEndedListed} that have")
            .WithQuery(new QueryParameter("schedule_id", "Only the jobs that this schedule queued."));
        admin.MapGet("/training-jobs/{id}", GetAsync).RequireRole(Role.Read)
            .WithSummary("A job's state and progress, and its result or error");
        admin.MapDelete("/training-jobs/{id}", CancelAsync).RequireRole(Role.Contribute)
            .WithSummary("Cancels a job or ends a schedule. One that can move Production needs the admin role");
    }

    private static async Task<Accepted<JobReply>> SubmitAsync(
        HttpContext context, Caller caller, ModelRegistry registry, ServerOptions options)
    {
        var (request, upload) = await JobForm.ReadAsync(context, options.MaxRequestBytes);
        var submission = await JobSubmission.ReadAsync(registry, request, upload, context.RequestAborted);
        caller.RequireRightToChange(submission.CanMoveProduction ? Stage.Production : Stage.Staging);
        var folder = new DataFolder(options.Jobs.DataFolder, registry.Home);
        var lacksWorkers = await LacksWorkersAsync(registry, context.RequestAborted);
        var job = await submission.SubmitAsync(folder, caller.Name, options.Jobs.MaxWaiting, context.RequestAborted)
            ?? throw new RequestException(
                StatusCodes.Status429TooManyRequests,
                $"The queue is at its limit of {options.Jobs.MaxWaiting}, schedules included. Try later, cancel a " +
                "job, or start the server with a larger --max-queued-jobs.");
        return TypedResults.Accepted($"/admin/training-jobs/{job.Id}", JobReply.From(job, lacksWorkers));
    }

    private static async Task<JobList> ListAsync(HttpContext context, ModelRegistry registry)
    {
        var scheduleId = (string?)context.Request.Query["schedule_id"];
        var jobs = await registry.Jobs.ListAsync(MostEndedListed, scheduleId, context.RequestAborted);
        var lacksWorkers = await LacksWorkersAsync(registry, context.RequestAborted);
        return new JobList([.. jobs.Select(job => JobReply.From(job, lacksWorkers))]);
    }

    private static async Task<JobReply> GetAsync(
        string id, ModelRegistry registry, Router router, CancellationToken cancellation)
    {
        var job = await registry.Jobs.GetAsync(id, cancellation);
        if (job.Version is not null)
        {
            // A caller who is told of the version may score with it at once.
            await router.CatchUpAsync(job.Request.Model, cancellation);
        }

        return JobReply.From(job, await LacksWorkersAsync(registry, cancellation));
    }

    private static async Task<JobReply> CancelAsync(
        string id, Caller caller, ModelRegistry registry, CancellationToken cancellation)
    {
        var job = await registry.Jobs.GetAsync(id, cancellation);
        caller.RequireRightToChange(job.Request.CanMoveProduction ? Stage.Production : Stage.Staging);
        return JobReply.From(await registry.Jobs.CancelAsync(id, cancellation));
    }

    private static async Task<bool> LacksWorkersAsync(ModelRegistry registry, CancellationToken cancellation) =>
        registry.Location.Database is not null && await registry.Workers.CountAliveAsync(cancellation) == 0;

    private static OpenApiSchema Body(string? dataFormat) => new()
    {
        Type = JsonSchemaType.Object,
        Properties = JobForm.Fields.ToDictionary(field => field, IOpenApiSchema (field) => new OpenApiSchema
        {
            Type = field == "gate" ? JsonSchemaType.Boolean : JsonSchemaType.String,
            Format = field == "data" ? dataFormat : null,
        }),
    };
}
