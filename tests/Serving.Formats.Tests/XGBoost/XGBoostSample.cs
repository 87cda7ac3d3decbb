using System.Buffers.Binary;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Serving.Formats.Tests.XGBoost;

/// <summary>A booster of stumps on one feature, each of which gives 1 on the left and 2 on the right.</summary>
internal sealed record XGBoostSample
{
    public string Objective { get; init; } = "reg:squarederror";

    public string BaseScore { get; init; } = "0";

    public int Classes { get; init; }

    public int Targets { get; init; } = 1;

    public int[] Release { get; init; } = [2, 1, 0];

    public int Trees { get; init; } = 1;

    public float Threshold { get; init; } = 0.1f;

    public int[]? Categories { get; init; }

    public Dictionary<string, string> Attributes { get; init; } = [];

    /// <summary>Changes the learner's JSON before it is written.</summary>
    public Action<JsonNode> Edit { get; init; } = _ => { };

    public static JsonNode ForestOf(JsonNode learner) => learner["gradient_booster"]!["model"]!;

    public byte[] Json() => Encoding.UTF8.GetBytes(Document().ToJsonString());

    public byte[] UniversalBinary() => [.. ToUniversalBinary(JsonSerializer.SerializeToElement(Document()))];

    public byte[] Binary(int majorVersion = 1)
    {
        static int Bits(float value) => BitConverter.SingleToInt32Bits(value);
        static IEnumerable<byte> Words(int count, params int[] first) =>
            first.Concat(new int[count - first.Length]).SelectMany(BitConverter.GetBytes);
        static byte[] Text(string text) => [.. Words(2, text.Length), .. Encoding.ASCII.GetBytes(text)];

        var baseScore = Bits(JsonSerializer.Deserialize<float>(BaseScore));
        int[] nodes = [-1, 1, 2, int.MinValue, Bits(Threshold), 0, -1, -1, 0, Bits(1), 0, -1, -1, 0, Bits(2)];
        byte[] tree = [.. Words(37, 1, 3), .. Words(15, nodes), .. Words(12)];
        return
        [
            .. majorVersion > 0 ? "binf"u8 : [],
            .. Words(34, baseScore, 1, Classes, 1, 0, majorVersion, 0, Targets),
            .. Text(Objective), .. Text("gbtree"), .. Words(40, Trees, 1),
            .. Enumerable.Repeat(tree, Trees).SelectMany(bytes => bytes), .. Words(Trees, [.. Outputs()]),
            .. Words(2, Attributes.Count), .. Attributes.SelectMany(pair => Text(pair.Key).Concat(Text(pair.Value))),
        ];
    }

    private IEnumerable<int> Outputs() =>
        Enumerable.Range(0, Trees).Select(tree => tree % Math.Max(Targets, Classes));

    private JsonObject Document()
    {
        var forest = new
        {
            gbtree_model_param = new { num_trees = $"{Trees}" },
            tree_info = Outputs(),
            trees = Enumerable.Range(0, Trees).Select(Stump),
        };
        var learner = JsonSerializer.SerializeToNode(new
        {
            attributes = Attributes,
            gradient_booster = new { name = "gbtree", model = forest },
            learner_model_param = new
            {
                base_score = BaseScore,
                num_class = $"{Classes}",
                num_feature = "1",
                num_target = $"{Targets}",
            },
            objective = new { name = Objective },
        })!;
        Edit(learner);
        return new JsonObject { ["learner"] = learner, ["version"] = JsonSerializer.SerializeToNode(Release) };
    }

    private JsonNode Stump(int id)
    {
        var set = Categories is null ? "" : "0";
        return JsonNode.Parse($$"""
            {"id":{{id}}, "tree_param":{}, "left_children":[1,-1,-1], "right_children":[2,-1,-1],
             "split_indices":[0,0,0], "split_conditions":[{{JsonSerializer.Serialize(Threshold)}},1,2],
             "default_left":[1,0,0], "sum_hessian":[10,4,6], "split_type":[{{set.Length}},0,0],
             "categories":{{JsonSerializer.Serialize(Categories ?? [])}}, "categories_nodes":[{{set}}],
             "categories_segments":[0], "categories_sizes":[{{Categories?.Length ?? 0}}]}
            """)!;
    }

    private static IEnumerable<byte> ToUniversalBinary(JsonElement value)
    {
        static IEnumerable<byte> Number(char marker, int bits) =>
            BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(bits)).Prepend((byte)marker);
        static IEnumerable<byte> Text(string text) => Number('l', text.Length).Concat(Encoding.ASCII.GetBytes(text));

        return value.ValueKind switch
        {
            JsonValueKind.Object => value.EnumerateObject()
                .SelectMany(member => Text(member.Name).Concat(ToUniversalBinary(member.Value)))
                .Prepend((byte)'{').Append((byte)'}'),
            JsonValueKind.Array => "[#"u8.ToArray().Concat(Number('l', value.GetArrayLength()))
                .Concat(value.EnumerateArray().SelectMany(ToUniversalBinary)),
            JsonValueKind.String => Text(value.GetString()!).Prepend((byte)'S'),
            _ when value.TryGetInt32(out var integer) => Number('l', integer),
            _ => Number('d', BitConverter.SingleToInt32Bits(value.GetSingle())),
        };
    }
}
