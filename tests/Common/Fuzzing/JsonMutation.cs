using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Serving.Tests;

/// <summary>Changes one value of a JSON document, which stays JSON. Anything else is changed as text.</summary>
internal static class JsonMutation
{
    public static byte[] Apply(byte[] sample, Random random)
    {
        if (random.Next(3) == 0 || Slots(sample) is not [var (root, _), ..] slots)
        {
            return Mutations.Text(sample, random);
        }

        var (parent, index) = random.Pick(slots);
        var other = random.Pick(slots);
        switch (random.Next(4), parent)
        {
            case (0, JsonArray list):
                list.RemoveAt(index);
                break;
            case (0, JsonObject members):
                members.RemoveAt(index);
                break;
            case (1, JsonArray list):
                list.Insert(index, list[index]?.DeepClone());
                break;
            case (1, _):
                parent[index] = other.Parent[other.Index]?.DeepClone();
                break;
            default:
                parent[index] = NextValue(random, parent[index]);
                break;
        }

        return Encoding.UTF8.GetBytes(root.ToJsonString());
    }

    private static JsonNode? NextValue(Random random, JsonNode? old) => random.Next(9) switch
    {
        0 => null,
        1 => random.Next(2) == 0 ? new JsonArray() : new JsonObject(),
        2 => new JsonArray(old?.DeepClone()),
        3 => random.Next(2) == 0,
        4 => random.Pick(Mutations.Reals) is var real && double.IsFinite(real) ? real : 0,
        < 7 => random.Pick(Mutations.Integers),
        _ => random.Pick(Mutations.Words),
    };

    private static List<(JsonNode Parent, int Index)> Slots(byte[] json)
    {
        try
        {
            var root = JsonNode.Parse(json, documentOptions: new() { MaxDepth = 30 });
            root?.ToJsonString();
            return [.. Slots(root)];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            return [];
        }
    }

    private static IEnumerable<(JsonNode Parent, int Index)> Slots(JsonNode? node) =>
        Enumerable.Range(0, (node as JsonArray)?.Count ?? (node as JsonObject)?.Count ?? 0)
            .SelectMany(index => Slots(node![index]).Prepend((node, index)));
}
