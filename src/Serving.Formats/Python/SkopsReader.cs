using System.Text.Json;
using Serving.Formats.Sources;
using Serving.Inference;

namespace Serving.Formats.Python;

/// <summary>Reads a skops file, a zip of a JSON tree and its arrays, into the tree that a pickle would give.</summary>
internal sealed class SkopsReader
{
    private const string Schema = "schema.json";

    // Each estimator within another takes about ten levels.
    private const int MostDepth = 512;

    private readonly ModelFolder folder;
    private readonly Dictionary<string, object?> byId = [];
    private readonly Dictionary<string, byte[]> files = [];

    private SkopsReader(ModelFolder folder) => this.folder = folder;

    public static bool Recognises(ModelFolder folder) =>
        folder.Contains(Schema) && folder.Read(Schema).AsSpan().IndexOf("\"__loader__\""u8) > 0;

    public static PythonFile Read(ModelFolder folder)
    {
        var reader = new SkopsReader(folder);
        var root = reader.Value(JsonElement.Parse(reader.File(Schema), new() { MaxDepth = MostDepth }));
        return new PythonFile(root, "skops", reader.files.Values.Sum(file => (long)file.Length));
    }

    private byte[] File(string name) => files.TryGetValue(name, out var file) ? file : files[name] = folder.Read(name);

    private byte[] FileOf(JsonElement node) => File(node.Required("file").ToText());

    private object? Value(JsonElement node)
    {
        var id = node.Optional("__id__")?.ToText();
        if (id is not null && byId.TryGetValue(id, out var known))
        {
            return known;
        }

        Limits.PickleValues.RequireOfModel(byId.Count, "The skops file");
        var value = Make(node);
        return id is null ? value : byId[id] = value;
    }

    private object? Make(JsonElement node)
    {
        var name = new PythonName(node.Optional("__module__")?.ToText() ?? "", node.Required("__class__").ToText());
        return node.Required("__loader__").ToText() switch
        {
            "JsonNode" => Scalar(node.Required("content").ToText()),
            "ListNode" or "SetNode" => new List<object?>(node.ArrayOf("content", Value)),
            "TupleNode" => node.ArrayOf("content", Value),
            "DictNode" => Dictionary(node.Required("content")),
            "BytesNode" or "BytearrayNode" => (ReadOnlyMemory<byte>)FileOf(node),
            "TypeNode" or "FunctionNode" => name,
            "NdArrayNode" => Array(node, name),
            "DTypeNode" => (Value(node.Required("content")) as NumpyArray)?.Type,
            "SparseMatrixNode" => SparseMatrix(node, name),
            "ObjectNode" or "TreeNode" or "LossNode" => Instance(node, name),
            _ => new PythonObject(name, []),
        };
    }

    private static object? Scalar(string json) => json switch
    {
        "NaN" => double.NaN,
        "Infinity" => double.PositiveInfinity,
        "-Infinity" => double.NegativeInfinity,
        _ => Scalar(JsonElement.Parse(json)),
    };

    private static object? Scalar(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Null => null,
        JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
        JsonValueKind.Number => value.TryGetInt64(out var whole) ? whole : (object)value.GetDouble(),
        _ => value.ToText(),
    };

    private PythonDictionary Dictionary(JsonElement content)
    {
        var dictionary = new PythonDictionary();
        foreach (var entry in content.EnumerateObject())
        {
            dictionary[entry.Name] = Value(entry.Value);
        }

        return dictionary;
    }

    private PythonObject Instance(JsonElement node, PythonName name) =>
        new(name, node.Optional("__reduce__") is { } reduce ? Value(reduce.Required("args")) as object?[] ?? [] : [])
        {
            State = node.Optional("content") is { } content ? Value(content) : null,
        };

    // A scalar is saved as an array without dimensions, and an array of objects as nested lists.
    private object? Array(JsonElement node, PythonName name)
    {
        if (node.Required("type").ToText() == "numpy")
        {
            var array = NpyFile.Read(FileOf(node));
            return name.Name != "ndarray" && array.Shape is [] ? array[0] : array;
        }

        var shape = NumpyArray.ShapeOf(Value(node.Required("shape")));
        IEnumerable<object?> items = node.ArrayOf("content", Value);
        for (var dimension = 1; dimension < shape.Length; dimension++)
        {
            items = items.SelectMany(row => row as List<object?> ?? []);
        }

        var length = NumpyArray.LengthOf(shape);
        Limits.PickleValues.RequireOfModel(length, "The skops file");
        return new NumpyArray().Fill(new NumpyType("O"), shape, columnMajor: false, items.Take(length + 1).ToList());
    }

    private PythonObject SparseMatrix(JsonElement node, PythonName name)
    {
        var arrays = ModelFolder.FromZip(FileOf(node));
        var state = new PythonDictionary();
        foreach (var file in arrays.Files)
        {
            var key = file == "shape.npy" ? "_shape" : Path.GetFileNameWithoutExtension(file);
            state[key] = NpyFile.Read(arrays.Read(file));
        }

        return new PythonObject(name, []) { State = state };
    }
}
