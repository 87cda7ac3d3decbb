using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.WebUtilities;
using Serving.Inference.Schema;
using Serving.Lifecycle.Versions;
using Serving.Server.Grpc;
using Serving.Server.Invocations;
using Serving.Server.Mlflow;
using Serving.Server.OpenInference;

namespace Serving.Server.Http;

/// <summary>Answers every failure with RFC 9457 problem details, or in the form of the caller's protocol.</summary>
internal sealed class ProblemMiddleware(RequestDelegate next, ILogger<ProblemMiddleware> logger)
{
    public const string ContentType = "application/problem+json";

    public async Task InvokeAsync(HttpContext context)
    {
        try
        {
            await next(context);
            if (!context.Response.HasStarted && ExplainRouting(context) is { } refusal)
            {
                await RefuseAsync(context, refusal);
            }
        }
        catch (Exception error) when (Disconnects.Caused(error, context.RequestAborted))
        {
            context.Abort();
        }
        catch (Exception error) when (!context.Response.HasStarted)
        {
            await RefuseAsync(context, RequestException.Explain(error, logger));
        }
    }

    private static RequestException? ExplainRouting(HttpContext context) => context.Response.StatusCode switch
    {
        StatusCodes.Status404NotFound when GrpcStatus.IsGrpc(context.Request) => new(
            StatusCodes.Status501NotImplemented, $"There is no method {UserText.Quote(context.Request.Path.Value)}."),
        StatusCodes.Status404NotFound => new(
            StatusCodes.Status404NotFound,
            $"There is no route {UserText.Quote(context.Request.Path.Value)}. /openapi/v1.json lists our own, " +
            "and /v1/models the models."),
        StatusCodes.Status405MethodNotAllowed => new(
            StatusCodes.Status405MethodNotAllowed,
            $"This route takes {context.Response.Headers.Allow}, not {context.Request.Method}."),
        _ => null,
    };

    private static Task RefuseAsync(HttpContext context, RequestException refusal)
    {
        if (GrpcStatus.IsGrpc(context.Request))
        {
            GrpcStatus.Write(context.Response, refusal);
            return Task.CompletedTask;
        }

        if (refusal.Status == StatusCodes.Status429TooManyRequests)
        {
            context.Response.Headers.RetryAfter = "1";
        }

        if (MlflowApi.Owns(context.Request))
        {
            return MlflowApi.RefuseAsync(context, refusal);
        }

        context.Response.StatusCode = refusal.Status;
        if (ScoringServerApi.Owns(context.Request))
        {
            return ScoringServerApi.RefuseAsync(context.Response, refusal);
        }

        if (OpenInferenceApi.Owns(context.Request))
        {
            return OpenInferenceApi.RefuseAsync(context.Response, refusal);
        }

        var problem = new ProblemDetails
        {
            Type = "about:blank",
            Title = ReasonPhrases.GetReasonPhrase(refusal.Status),
            Status = refusal.Status,
            Detail = refusal.Message,
        };
        if (refusal.InnerException is BreakingChangeException breaking)
        {
            problem.Extensions["differences"] = breaking.Differences;
        }

        return context.Response.WriteAsJsonAsync(problem, options: null, ContentType);
    }
}
