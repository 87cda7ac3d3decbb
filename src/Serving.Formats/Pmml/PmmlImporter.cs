using System.Runtime.ExceptionServices;
using Serving.Formats.Pmml.Fields;
using Serving.Formats.Pmml.Models;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.Pmml;

/// <summary>Imports PMML 3.2 to 4.4. Where the standard leaves room, it scores as JPMML-Evaluator does.</summary>
internal static class PmmlImporter
{
    private const string Advice = "docs/formats.md lists what is. Export the model without these parts.";

    // Translation recurses once for each level of a tree and each child of a node.
    private const int StackBytes = 64 << 20;
    private const int LargeFile = 16 << 20;

    /// <summary>Whether the content starts as XML does, in UTF-8 or UTF-16.</summary>
    public static bool IsXml(ReadOnlySpan<byte> content) =>
        content is [0xFF, 0xFE, (byte)'<', 0, ..] or [0xFE, 0xFF, 0, (byte)'<', ..]
        || content[(content.StartsWith("\uFEFF"u8) ? 3 : 0)..].TrimStart(" \t\r\n"u8)
            is [(byte)'<', (byte)'?' or (byte)'!' or >= (byte)'A' and <= (byte)'z', ..];

    public static ImportedModel Import(byte[] content)
    {
        var (imported, failure) = ((ImportedModel?)null, (ExceptionDispatchInfo?)null);
        void Run()
        {
            try
            {
                imported = Import(ElementReader.Read(content));
            }
            catch (Exception fault)
            {
                failure = ExceptionDispatchInfo.Capture(fault);
            }
        }

        var thread = new Thread(Run, StackBytes) { IsBackground = true };
        thread.Start();
        thread.Join();
        failure?.Throw();

        // The document is old by now, so it would otherwise stay while the model is saved and compiled.
        if (content.Length > LargeFile)
        {
            GC.Collect();
        }

        return imported!;
    }

    private static ImportedModel Import(Element document)
    {
        InvalidModelException.ThrowUnless(
            document.Name == "PMML", $"The file is XML, but not PMML: its root is {UserText.Quote(document.Name)}.");
        var models = Array.FindAll(document.Children, AnyModel.IsModel);
        var model = Array.Find(models, candidate => candidate["isScorable"] is not ("false" or "0"))
            ?? throw document.Error("it holds no model that may be scored");
        var version = document["version"] is { Length: < 8 } digits && digits.All(c => c is '.' or (>= '0' and <= '9'))
            ? $"PMML {digits}"
            : "PMML";
        List<string> notes = models.Length > 1 ? [$"The file holds {models.Length} models. The first is used."] : [];
        var graph = new Graph();
        try
        {
            return new ImportedModel(Build(new Scope(graph, document, model), notes), version) { Notes = [.. notes] };
        }
        catch (InvalidModelException) when (graph.Refusals.Any)
        {
            // What follows from a stand-in would only mislead.
            graph.Refusals.ThrowIfAny(Advice);
            throw;
        }
    }

    private static Model Build(Scope scope, List<string> notes)
    {
        var predictions = SeveralTargets.Translate(scope);
        var fields = predictions.Select(each => each.Scope.Model).Prepend(scope.Model).Distinct()
            .ToDictionary(model => model, ComputedFields);
        var outputs = Array.ConvertAll(predictions, each => OutputOf(each, fields[each.Scope.Model], notes));
        var computed = fields.Values.SelectMany(each => each).ToList();
        if (computed.Count > 0)
        {
            var names = UserText.List([.. computed.Select(field => field.Required("name"))]);
            notes.Add($"The prediction is the model's target. These output fields are not served: {names}.");
        }

        scope.Graph.Refusals.ThrowIfAny(Advice);
        var model = scope.Graph.Builder.Build(new ModelOutputs(outputs));
        return new Model(new InputSchema(scope.Inputs.Select(input => input.ToField())), model.Steps, model.Outputs);
    }

    private static List<Element> ComputedFields(Element model) =>
    [
        .. Outputs.Of(model)
            .Where(field => Outputs.IsComputed(field) && field["isFinalResult"] is not ("false" or "0")),
    ];

    /// <param name="computed">The model's computed output fields, from which those that are served are removed.</param>
    private static ModelOutput OutputOf(TargetPrediction target, List<Element> computed, List<string> notes)
    {
        var (scope, prediction) = target;
        var output = prediction.Labels is { } labels
            ? Classification(scope, prediction, labels, computed)
            : ModelOutput.Regression(Regression(scope, prediction, computed, notes).Column);
        return output with { Target = target.Name ?? "" };
    }

    // R's pmml package leaves gbm's initial value and link out of the target, and puts them in output fields.
    private static Term Regression(Scope scope, Prediction prediction, List<Element> computed, List<string> notes)
    {
        var segment = scope.Model.Child("Segmentation")?.Child("Segment");
        if (segment?.Child("TreeModel")?["algorithmName"] != "gbm" || computed is not [.., var last])
        {
            return prediction.Value;
        }

        var name = last.Required("name");
        notes.Add($"The prediction is the output field {UserText.Quote(name)}, which is what R's gbm predicts.");
        computed.Clear();
        return scope.Use(name, last).Number(last);
    }

    // A classifier that picks its class by a rule of its own may give its probabilities as output fields.
    private static ModelOutput Classification(Scope scope, Prediction prediction, Labels labels, List<Element> computed)
    {
        var probabilities = prediction.Probabilities;
        var byName = computed.ToLookup(field => field["name"]);
        var fields = labels.Names.SelectMany(label => byName[$"probability({label})"].Take(1)).ToList();
        if (probabilities.Length == 0 && fields.Count == labels.Count)
        {
            probabilities = [.. fields.Select(field => scope.Use(field.Required("name"), field).Number(field))];
            computed.RemoveAll(fields.Contains);
        }

        var output = ModelOutput.Classification(labels.Names, Graph.Columns(probabilities));
        var positive = scope.Target?.Extension(Extensions.PositiveClass) is { } label ? labels.Find(label) : null;
        return output with
        {
            Prediction = prediction.Decided?.Column,
            PositiveClass = positive ?? output.PositiveClass,
        };
    }
}
