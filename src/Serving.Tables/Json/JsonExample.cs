using System.Text.Json;
using Serving.Inference.Schema;

namespace Serving.Tables.Json;

public static class JsonExample
{
    /// <summary>Writes an object with a typical value for each input, which is a valid request.</summary>
    public static void Write(Utf8JsonWriter writer, InputSchema schema)
    {
        writer.WriteStartObject();
        foreach (var field in schema.Fields)
        {
            switch (field.Type)
            {
                case InputType.Category when field.Hashes is not null:
                    writer.WriteString(field.Name, CategoryHashes.ExampleText);
                    break;
                case InputType.Category:
                    writer.WriteString(field.Name, field.CategoryOf(field.Example));
                    break;
                case InputType.Boolean:
                    writer.WriteBoolean(field.Name, field.Example != 0);
                    break;
                default:
                    writer.WriteNumber(field.Name, field.Example);
                    break;
            }
        }

        writer.WriteEndObject();
    }
}
