using Serving.Formats.Pmml.Expressions;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Pmml.Fields;

/// <summary>The fields that one model can name. Each is translated when it is first used.</summary>
internal sealed class Scope
{
    private readonly Dictionaries dictionaries;
    private readonly Scope? parent;
    private readonly Dictionary<string, Func<Value>> definitions = [];
    private readonly Dictionary<string, Value?> values = [];
    private readonly HashSet<string> checkedFields = [];
    private readonly bool changesInputs;

    /// <summary>The scope of the outermost model.</summary>
    public Scope(Graph graph, Element document, Element model)
        : this(graph, new Dictionaries(document), null, model, graph.Constant(1))
    {
        foreach (var field in ActiveFields())
        {
            // A field that the DataDictionary lacks is an error only if the model reads it.
            var name = field.Required("name");
            if (dictionaries.DataFields.TryGetValue(name, out var dataField))
            {
                Inputs.Add(new Input(field, dataField, this));
                values[name] = Inputs[^1].Prepared;
            }
        }
    }

    /// <summary>The scope of a segment's model, which is used in the rows where the condition holds.</summary>
    public Scope(Scope parent, Element model, Term condition)
        : this(parent.Graph, parent.dictionaries, parent, model, parent.Narrowed(condition))
    {
        foreach (var field in ActiveFields())
        {
            var treatment = new Treatment(field, dictionaries.DataFields.GetValueOrDefault(field.Required("name")));
            if (!treatment.Inherits)
            {
                changesInputs = true;
                definitions[treatment.Name] = () => treatment.Apply(parent.Find(treatment.Name, field), this);
            }
        }
    }

    private Scope(Graph graph, Dictionaries dictionaries, Scope? parent, Element model, Term isUsed)
    {
        (Graph, this.dictionaries, this.parent, Model, IsUsed) = (graph, dictionaries, parent, model, isUsed);
        graph.Spend();
        IsFloat = (model["mathContext"] ?? model.Extension(Extensions.MathContext)) == "float";
        foreach (var field in model.All("LocalTransformations", "DerivedField"))
        {
            definitions[field.Required("name")] = () => Derive(field);
        }

        TargetNames = PredictedBy(model);
        Target = TargetNames is [var target, ..] ? dictionaries.DataFields.GetValueOrDefault(target) : null;
    }

    public Graph Graph { get; }

    public Element Model { get; }

    /// <summary>The DataField of the model's target, where it names one.</summary>
    public Element? Target { get; private set; }

    public List<string> TargetNames { get; }

    /// <summary>Whether the model's own arithmetic is in floats.</summary>
    public bool IsFloat { get; }

    public List<Input> Inputs { get; } = [];

    public bool IsUnconditional => Graph.ValueOf(IsUsed) == 1;

    private Term IsUsed { get; }

    /// <summary>The same scope, seen from one of several targets.</summary>
    public Scope ForTarget(string name)
    {
        var scope = (Scope)MemberwiseClone();
        scope.Target = dictionaries.DataFields.GetValueOrDefault(name)
            ?? throw Model.Error($"its target {UserText.Quote(name)} is not a DataField");
        return scope;
    }

    public Element? Function(string name) => dictionaries.Functions.GetValueOrDefault(name);

    public Element? DerivedField(string name) =>
        Array.Find(Model.All("LocalTransformations", "DerivedField"), field => field["name"] == name)
        ?? (parent is null ? dictionaries.DerivedFields.GetValueOrDefault(name) : parent.DerivedField(name));

    public Func<Value>? Definition(string name) => definitions.GetValueOrDefault(name);

    /// <summary>Adds an output field, which hides any earlier field of its name.</summary>
    public void Define(string name, Func<Value> definition)
    {
        definitions[name] = definition;
        values.Remove(name);
    }

    /// <summary>A field for an expression, which passes its fault on.</summary>
    public Value Find(string name, Element source)
    {
        if (values.TryGetValue(name, out var known))
        {
            return known ?? throw source.Error($"the field {UserText.Quote(name)} is derived from itself");
        }

        Graph.Spend();
        values[name] = null;
        return values[name] = Resolve(name, source);
    }

    /// <summary>A field for the model itself. The rows in which it is invalid are rejected.</summary>
    public Value Use(string name, Element source)
    {
        var value = Find(name, source);
        return value.Fault is not null && checkedFields.Add(name) ? Use(value, name) : value;
    }

    public Value Use(Value value, string name)
    {
        if (value.Fault is { } fault)
        {
            Reject(fault, null, $"the model's field {UserText.Quote(name)} is not defined for these values");
        }

        return value;
    }

    public void Reject(Term condition, string? field, string reason) =>
        Graph.Add(new CheckStep([Narrowed(condition).Column], parent is null ? field : InputNamed(field), reason));

    public Value Derive(Element field) => new Expression(this).ContentOf(field);

    private static List<string> TargetsOf(Element model) =>
    [
        .. model.All("MiningSchema", "MiningField")
            .Where(field => field["usageType"] is "target" or "predicted")
            .Select(field => field.Required("name")),
    ];

    // A chain may list the targets of all its models, but it predicts those of the last.
    private static List<string> PredictedBy(Element model)
    {
        var targets = TargetsOf(model);
        if (targets.Count > 1 && model.Child("Segmentation") is { } chain
            && chain["multipleModelMethod"] == "modelChain" && chain.All("Segment") is [.., var last]
            && last.Child("True") is not null)
        {
            targets = last.Children.SelectMany(TargetsOf).ToList() is [_, ..] own ? own : targets;
        }

        return targets;
    }

    private string? InputNamed(string? field) =>
        field is not null && dictionaries.DataFields.ContainsKey(field) ? field : null;

    private Term Narrowed(Term condition) => IsUsed.Choose(condition, 0);

    private IEnumerable<Element> ActiveFields() => Model.RequiredChild("MiningSchema").All("MiningField")
        .Where(field => field.Choice("usageType", "active") == "active");

    // A global derived field sees the inputs as this model has treated them.
    private Value Resolve(string name, Element source) =>
        definitions.TryGetValue(name, out var definition) ? definition()
        : (parent is null || changesInputs) && dictionaries.DerivedFields.TryGetValue(name, out var field)
            && !ActiveFields().Any(active => active["name"] == name) ? Derive(field)
        : parent?.Find(name, source)
            ?? throw source.Error($"{UserText.Quote(name)} is neither an active DataField nor derived");

    private sealed class Dictionaries(Element document)
    {
        public Dictionary<string, Element> DataFields { get; } = ByName(document.All("DataDictionary", "DataField"));

        public Dictionary<string, Element> DerivedFields { get; } =
            ByName(document.All("TransformationDictionary", "DerivedField"));

        public Dictionary<string, Element> Functions { get; } =
            ByName(document.All("TransformationDictionary", "DefineFunction"));

        private static Dictionary<string, Element> ByName(Element[] elements)
        {
            var named = new Dictionary<string, Element>();
            return Array.Find(elements, element => !named.TryAdd(element.Required("name"), element)) is { } repeat
                ? throw repeat.Error($"the name {UserText.Quote(repeat["name"])} is taken")
                : named;
        }
    }
}
