using Microsoft.OpenApi;

namespace Serving.Server.Scoring;

/// <summary>The OpenAPI schemas of a <see cref="RowsBody"/>.</summary>
internal static class RowsSchema
{
    public static OpenApiSchema Csv() => new() { Type = JsonSchemaType.String };

    public static OpenApiSchema Binary() => new() { Type = JsonSchemaType.String, Format = "binary" };

    public static OpenApiSchema Json()
    {
        var cell = new OpenApiSchema
        {
            Type = JsonSchemaType.Number | JsonSchemaType.String | JsonSchemaType.Boolean | JsonSchemaType.Null,
        };
        var row = new OpenApiSchema
        {
            Type = JsonSchemaType.Object,
            Description = "A value for each input that GET /v1/models/{name} lists; null where it is missing.",
            AdditionalProperties = cell,
        };
        var split = Holding(
            ("columns", ListOf(new OpenApiSchema { Type = JsonSchemaType.String })), ("data", ListOf(ListOf(cell))));
        var rows = ListOf(new OpenApiSchema { AnyOf = [row, ListOf(cell)] });
        var columns = new OpenApiSchema { Type = JsonSchemaType.Object, AdditionalProperties = ListOf(cell) };
        return new OpenApiSchema
        {
            AnyOf =
            [
                row,
                rows,
                Holding(("dataframe_split", split)),
                Holding(("dataframe_records", ListOf(row))),
                Holding(("instances", rows)),
                Holding(("inputs", new OpenApiSchema { AnyOf = [rows, columns, row] })),
            ],
        };
    }

    private static OpenApiSchema ListOf(OpenApiSchema item) => new() { Type = JsonSchemaType.Array, Items = item };

    private static OpenApiSchema Holding(params (string Name, OpenApiSchema Schema)[] members) => new()
    {
        Type = JsonSchemaType.Object,
        Properties = members.ToDictionary(member => member.Name, IOpenApiSchema (member) => member.Schema),
        Required = members.Select(member => member.Name).ToHashSet(),
    };
}
