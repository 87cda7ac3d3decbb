using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using Serving.Server.Access;

namespace Serving.Server.Http;

/// <summary>
/// What the OpenAPI generator cannot see for itself. Bodies are described here rather than with Accepts(), which
/// would make routing refuse the JSON that curl labels as a form.
/// </summary>
internal static class ApiDocument
{
    private const string TokenScheme = "token";

    public static void Configure(OpenApiOptions options)
    {
        options.AddOperationTransformer(DescribeOperationAsync);
        options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info.Title = "Serving";
            document.Info.Version = ModelServer.Release;
            document.AddComponent<IOpenApiSecurityScheme>(
                TokenScheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
            return Task.CompletedTask;
        });
    }

    public static RouteHandlerBuilder DescribeBody<T>(this RouteHandlerBuilder route) =>
        route.AddOpenApiOperationTransformer(async (operation, context, cancellation) =>
            operation.RequestBody = Body(
                ("application/json", await context.GetOrCreateSchemaAsync(typeof(T), null, cancellation))));

    public static RouteHandlerBuilder DescribeBody(
        this RouteHandlerBuilder route, params (string MediaType, OpenApiSchema Schema)[] forms) =>
        route.AddOpenApiOperationTransformer((operation, _, _) =>
        {
            operation.RequestBody = Body(forms);
            return Task.CompletedTask;
        });

    private static OpenApiRequestBody Body(params (string MediaType, OpenApiSchema Schema)[] forms) => new()
    {
        Required = true,
        Content = forms.ToDictionary(form => form.MediaType, form => new OpenApiMediaType { Schema = form.Schema }),
    };

    private static async Task DescribeOperationAsync(
        OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        var metadata = context.Description.ActionDescriptor.EndpointMetadata;
        foreach (var parameter in metadata.OfType<QueryParameter>())
        {
            (operation.Parameters ??= []).Add(new OpenApiParameter
            {
                Name = parameter.Name,
                Description = parameter.Description,
                In = ParameterLocation.Query,
                Schema = new OpenApiSchema { Type = JsonSchemaType.String },
            });
        }

        if (metadata.OfType<RequiredAccess>().LastOrDefault()?.Role is { } role)
        {
            operation.Description = $"Role: {role.Label()}.";
            operation.Security = [new() { [new OpenApiSecuritySchemeReference(TokenScheme, context.Document)] = [] }];
        }

        var problem = await context.GetOrCreateSchemaAsync(typeof(ProblemDetails), null, cancellation);
        context.Document!.AddComponent<IOpenApiSchema>(nameof(ProblemDetails), problem);
        (operation.Responses ??= [])["default"] = new OpenApiResponse
        {
            Description = "A failure. Its detail names the cause.",
            Content = new Dictionary<string, OpenApiMediaType>
            {
                [ProblemMiddleware.ContentType] = new()
                {
                    Schema = new OpenApiSchemaReference(nameof(ProblemDetails), context.Document),
                },
            },
        };
    }
}
