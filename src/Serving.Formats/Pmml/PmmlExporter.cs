using System.Text;
using System.Xml;
using System.Xml.Linq;
using Serving.Formats.Pmml.Export;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using static Serving.Formats.Pmml.Export.Markup;

namespace Serving.Formats.Pmml;

/// <summary>Writes a model, with its preparation, as a PMML 4.4 model chain.</summary>
public static class PmmlExporter
{
    // Entities keep the tabs and line breaks in users' text. Indenting would make a deep tree mostly spaces.
    private static readonly XmlWriterSettings Settings = new()
    {
        Encoding = new UTF8Encoding(false),
        Indent = true,
        IndentChars = "",
        NewLineChars = "\n",
        NewLineHandling = NewLineHandling.Entitize,
    };

    /// <summary>Leaves the stream open.</summary>
    /// <exception cref="InvalidModelException">PMML cannot express the model. Nothing has been written.</exception>
    public static void Write(Model model, Stream destination)
    {
        var refusals = new Refusals("exported PMML");
        RefuseHashes(model, refusals);
        RefuseFurtherResults(model.Outputs, refusals);
        var target = TargetName(model);
        var chain = new Chain([target, .. model.Schema.Fields.Select(field => field.Name)]);
        var (last, outputs) = new LastModel(model, target, chain, new StepTranslator(model, chain, refusals)).Build();
        CheckNames(model, target, refusals);
        refusals.ThrowIfAny("Keep the model in Serving's own format, or make it again without these.");

        using var writer = XmlWriter.Create(destination, Settings);
        var version = typeof(PmmlExporter).Assembly.GetName().Version?.ToString(3);
        writer.Open(Tag(
            "PMML",
            ("version", "4.4"),
            Tag("Header", Tag("Application", ("name", "Serving"), ("version", version))),
            Tag("DataDictionary", TargetField(model.Output, target), model.Schema.Fields.Select(DataField))));
        writer.Open(Tag(
            "MiningModel",
            ("functionName", model.Output.IsClassifier ? "classification" : "regression"),
            Tag("MiningSchema", Schema([], target).Elements(), model.Schema.Fields.Select(MiningField)),
            outputs.Length == 0 ? null : Tag("Output", outputs),
            chain.DerivedFields.Count == 0 ? null : Tag("LocalTransformations", chain.DerivedFields)));
        writer.Open(Tag("Segmentation", ("multipleModelMethod", "modelChain")));
        chain.WriteSegments(writer);
        Tag("Segment", Tag("True"), last).WriteTo(writer);
        writer.WriteEndDocument();
    }

    private static void RefuseHashes(Model model, Refusals refusals)
    {
        string[] hashed = [.. model.Schema.Fields.Where(field => field.Hashes is not null).Select(field => field.Name)];
        if (hashed.Length > 0 || model.Steps.OfType<HashLookupStep>().Any())
        {
            refusals.Add("CatBoost's hashed categories" + (hashed.Length > 0 ? $", in {UserText.List(hashed)}" : ""));
            refusals.ThrowIfAny("PMML cannot compute a hash. Keep the model in Serving's own format.");
        }
    }

    private static void RefuseFurtherResults(ModelOutputs outputs, Refusals refusals)
    {
        if (outputs.AreSeveral || outputs[0].Score is not null)
        {
            refusals.Add(outputs.AreSeveral ? $"several outputs ({UserText.List(outputs.Names)})" : "an anomaly score");
            refusals.ThrowIfAny("An export has one prediction. Keep the model in Serving's own format.");
        }
    }

    private static string TargetName(Model model)
    {
        var name = model.Output.Target.Length > 0 ? model.Output.Target : "prediction";
        while (model.Schema.IndexOf(name) >= 0)
        {
            name += "_";
        }

        return name;
    }

    private static void CheckNames(Model model, string target, Refusals refusals)
    {
        var (inputs, labels) = (model.Schema.Fields, model.Output.Labels);
        var texts = inputs.SelectMany(input => input.Categories.Prepend(input.Name)).Concat(labels).Append(target);
        if (texts.Where(text => !IsXmlText(text)).ToList() is [_, ..] unwritable)
        {
            refusals.Add($"characters that XML cannot hold, in {UserText.List(unwritable)}");
        }

        foreach (var name in labels.Select(LastModel.ProbabilityField))
        {
            if (name == target || model.Schema.IndexOf(name) >= 0)
            {
                refusals.Add($"a column named {UserText.Quote(name)}, as an output field is");
            }
        }
    }

    private static bool IsXmlText(string text)
    {
        try
        {
            XmlConvert.VerifyXmlChars(text);
            return true;
        }
        catch (XmlException)
        {
            return false;
        }
    }

    private static XElement TargetField(ModelOutput output, string name) => Tag(
        "DataField",
        ("name", name),
        ("optype", output.IsClassifier ? "categorical" : "continuous"),
        ("dataType", output.IsClassifier ? "string" : "double"),
        output.Labels.Length == 2 ? Extension(Extensions.PositiveClass, output.Labels[output.PositiveClass]) : null,
        output.Labels.Select(label => Tag("Value", ("value", label))));

    private static XElement DataField(InputField input)
    {
        var (dataType, example) = input.Type switch
        {
            InputType.Number => ("double", Format(input.Example)),
            InputType.Boolean => ("boolean", input.Example == 0 ? "false" : "true"),
            _ => ("string", input.Categories.ElementAtOrDefault((int)input.Example)),
        };
        return Tag(
            "DataField",
            ("name", input.Name),
            ("optype", input.Type == InputType.Number ? "continuous" : "categorical"),
            ("dataType", dataType),
            example is null ? null : Extension(Extensions.Example, example),
            input.MatchesLoosely ? Extension(Extensions.MatchesLoosely, "true") : null,
            input.Categories.Select(category => Tag("Value", ("value", category))));
    }

    private static XElement MiningField(InputField input) => Tag(
        "MiningField",
        ("name", input.Name),
        ("invalidValueTreatment", input.UnseenCategories switch
        {
            _ when input.Type != InputType.Category => null,
            UnseenCategoryRule.Keep => "asIs",
            UnseenCategoryRule.Missing => "asMissing",
            _ => "returnInvalid",
        }));
}
