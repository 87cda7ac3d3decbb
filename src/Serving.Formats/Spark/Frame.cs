using System.Collections.Immutable;
using Serving.Common;
using Serving.Formats.Spark.Features;
using Serving.Formats.Spark.Storage;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark;

/// <summary>
/// Stands for the DataFrame that passes through the stages. Spark saves no schema, so a column that no stage has
/// made becomes an input, of the type that its readers imply.
/// </summary>
internal sealed class Frame
{
    private readonly Dictionary<string, FrameColumn> columns;
    private readonly Dictionary<string, List<Transform>> readers;
    private readonly Dictionary<string, int> inputs = [];
    private readonly Dictionary<int, double> examples = [];
    private readonly HashSet<int> checks = [];
    private readonly Func<string, ColumnType?> typeOf;

    public Frame(List<Transform> transforms, ColumnNames names, ImportContext context)
    {
        (columns, readers) = (new(names), new(names));
        typeOf = name => context.TypeOf(name, names) ?? ImputedTypes.Infer(name, transforms, names);
        var made = new HashSet<string>(names);
        foreach (var transform in transforms)
        {
            foreach (var name in transform.Inputs.Where(name => !made.Contains(name)))
            {
                readers.TryAdd(name, []);
                readers[name].Add(transform);
            }

            made.UnionWith(transform.Outputs!);
        }
    }

    public ModelBuilder Builder { get; } = new();

    public List<string> Notes { get; } = [];

    public void Set(string name, FrameColumn column) => columns[name] = column;

    /// <summary>A column of either kind. A new input is taken to be a scalar.</summary>
    public FrameColumn Get(string name) => GetUnsized(name) is var column && column.Elements.Any(IsUnsized)
        ? throw SparkImporter.Unsupported(
            $"a OneHotEncoder in {UserText.Quote(name)} whose size is not saved",
            "Put a StringIndexer before it, or use OneHotEncoderEstimator.")
        : column;

    /// <summary>As <see cref="Get"/>, for a reader that only passes the elements on.</summary>
    public FrameColumn GetUnsized(string name) =>
        columns.TryGetValue(name, out var column) ? column : columns[name] = FrameColumn.Scalar(AddScalar(name));

    public Element Scalar(string name) => Get(name) is { IsVector: false } column
        ? column.Elements[0]
        : throw new InvalidDataException($"A stage needs a number, but {UserText.Quote(name)} is a vector.");

    /// <summary>A vector. If it is a new input, each of that many elements becomes a column.</summary>
    public FrameColumn VectorOrInput(string name, int size)
    {
        if (!columns.ContainsKey(name))
        {
            LinearAlgebra.RequireSize(size);
            var elements = Enumerable.Range(0, size).Select(index => AddInput(new InputField($"{name}_{index}")));
            columns[name] = FrameColumn.Vector(elements);
            Builder.IsPositional = readers.Count == 1;
            Notes.Add($"Send the vector {UserText.Quote(name)} as {UserText.Count(size, "column")}, in its order.");
        }

        return Get(name);
    }

    /// <summary>A vector of exactly this size. One part of unknown size takes up what the others leave.</summary>
    public Element[] Vector(string name, int size)
    {
        if (columns.GetValueOrDefault(name) is { } column && column.Elements.Count(IsUnsized) == 1
            && size - column.Elements.Length + 1 is >= 0 and var rest)
        {
            var filled = column.Elements.SelectMany(element => element.Fill?.Invoke(rest) ?? [element]);
            columns[name] = column with { Elements = [.. filled] };
        }

        var elements = VectorOrInput(name, size).Elements;
        return elements.Length == size
            ? elements
            : throw new InvalidModelException(
                $"A Spark stage needs {UserText.Count(size, "value")} in {UserText.Quote(name)}, but the stages " +
                $"before it give {elements.Length}. If an input is a vector, state its size with a VectorSizeHint. " +
                "If one was indexed before the pipeline, move its indexer into the pipeline.");
    }

    public int Apply(Operation operation, params ReadOnlySpan<int> operands) => Builder.Apply(operation, operands);

    /// <summary>An operation whose second operand is a constant.</summary>
    public int With(Operation operation, int column, double value) => Apply(operation, column, Builder.Constant(value));

    /// <summary>An operation on one or more columns, from left to right.</summary>
    public int Fold(Operation operation, IEnumerable<int> operands) =>
        operands.Aggregate((result, operand) => Apply(operation, result, operand));

    /// <summary>Each row of weights times the columns, and then plus its intercept, which is Spark's order.</summary>
    public ImmutableArray<int> Affine(IEnumerable<int> operands, double[][] weights, double[] intercepts)
    {
        Damage.Unless(weights.Length == intercepts.Length, "A model has the wrong number of intercepts.");
        return Builder.Add(new LinearStep(
            [.. operands, Builder.Constant(1)],
            [.. weights.SelectMany((row, index) => row.Append(intercepts[index]))],
            [.. new double[weights.Length]]));
    }

    public void Reject(int condition, Element blamed, string reason)
    {
        if (checks.Add(condition))
        {
            Builder.Add(new CheckStep([condition], blamed.Input, reason));
        }
    }

    /// <summary>Rejects the rows in which it is missing.</summary>
    public Element Require(Element element)
    {
        if (element.MayBeMissing)
        {
            Reject(Apply(Operation.IsMissing, element.Column), element, "the model needs a value");
        }

        return element with { MayBeMissing = false };
    }

    /// <summary>If the element is an input, offers a value for examples. A valid one overrides a typical one.</summary>
    public void Suggest(Element element, double example, bool isNeeded = false)
    {
        if (double.IsFinite(example) && (isNeeded || !examples.ContainsKey(element.Column)))
        {
            examples[element.Column] = example;
        }
    }

    public Model Build(ModelOutput output)
    {
        var model = Builder.Build(output);
        var fields = model.Schema.Fields.Select(field => field.Type == InputType.Number
            ? field with { Example = examples.GetValueOrDefault(inputs[field.Name]) }
            : field);
        return new Model(new InputSchema(fields, model.Schema.IsPositional), model.Steps, model.Output);
    }

    private static bool IsUnsized(Element element) => element.Fill is not null;

    // What only indexers read is a category. It has the labels of them all, and each maps it to its own indices.
    private Element AddScalar(string name)
    {
        var stages = readers.GetValueOrDefault(name, []);
        name = ColumnNames.Unquote(name);
        if (stages.Count == 0 || stages.Any(reader => reader.Stage.Class != "StringIndexerModel"))
        {
            return AddNumber(name);
        }

        string[] labels = [.. stages.SelectMany(Indexers.Labels).Distinct()];
        var keeps = stages.All(reader => reader.Stage.KeepsInvalid);
        var field = new InputField(name, InputType.Category)
        {
            Categories = [.. labels],
            UnseenCategories = keeps ? UnseenCategoryRule.Keep : UnseenCategoryRule.Reject,
        };
        return AddInput(field) with { InputLabels = labels };
    }

    // Spark casts a boolean column to 1 and 0.
    private Element AddNumber(string name)
    {
        var input = AddInput(new InputField(name) { AcceptsBooleans = true }) with { Type = typeOf(name) };
        if (input.Type != ColumnType.Float)
        {
            return input;
        }

        inputs[name] = Apply(Operation.RoundToFloat, input.Column);
        return input with { Column = inputs[name] };
    }

    private Element AddInput(InputField field) =>
        new(inputs[field.Name] = Builder.AddInput(field)) { Input = field.Name, MayBeMissing = true };
}
