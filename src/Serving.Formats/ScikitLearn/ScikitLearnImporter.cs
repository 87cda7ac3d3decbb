using Serving.Common;
using Serving.Formats.Python;
using Serving.Formats.ScikitLearn.Boosters;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn;

/// <summary>Imports a saved Python estimator by looking up the classes that it names. None of it is run.</summary>
internal static class ScikitLearnImporter
{
    private const string Name = "Python";

    public static ImportedModel Import(Func<PythonFile> read, ImportContext context) => Damage.Guard(Name, () =>
    {
        var file = read();
        var root = new Estimator(file.Root, new SavedValues(file.Size));
        if (root is { Package: "xgboost" or "lightgbm", Class: "Booster" })
        {
            var booster = SavedBooster.Import(root, context);
            return booster with { Format = $"{booster.Format} {file.Kind}" };
        }

        // Where no estimator knows its columns, converting the first one will tell why.
        var columns = InputColumns.Of(root, context) ?? new InputColumns(["x0"], IsPositional: true);
        RawInput[] inputs = [.. columns.Names.Select(name => new RawInput(name))];
        var (conversion, predictions) = Convert(root, inputs, context);
        if (inputs.Any(input => input.WantedHashes is not null))
        {
            inputs = Array.ConvertAll(inputs, input => new RawInput(input.Name, input.WantedHashes));
            (conversion, predictions) = Convert(root, inputs, context);
        }

        var library = conversion.Releases.Latest is { } release ? $"scikit-learn {release}" : root.Package;
        return new ImportedModel(Build(conversion.Builder, columns, inputs, predictions), $"{library} {file.Kind}")
        {
            Notes = [.. conversion.Notes.Distinct()],
            Warnings = [.. conversion.Releases.Warnings, .. conversion.Warnings.Distinct()],
            OpenFlags = [ImportFlag.Floats],
            Reply = ReplyOf(predictions),
        };
    });

    private static (Conversion, Prediction[]) Convert(Estimator root, RawInput[] inputs, ImportContext context)
    {
        var conversion = new Conversion(context);
        return (conversion, conversion.Predict(root, new Table(inputs.Select(input => Add(conversion, input)))));
    }

    private static Feature Add(Conversion conversion, RawInput input)
    {
        var column = conversion.Builder.AddInput(new InputField(input.Name));
        var feature = new Feature(conversion.Builder, column).Unchecked() with { Input = input, IsRaw = true };
        var type = conversion.Context.TypeOf(input.Name, StringComparer.Ordinal);
        return type == ColumnType.Float && input.IsText is null ? feature.ToFloat() : feature;
    }

    // A column that a ColumnTransformer drops need not be sent, unless columns go by position.
    private static Model Build(ModelBuilder builder, InputColumns columns, RawInput[] inputs, Prediction[] predictions)
    {
        var outputs = predictions.Select(prediction => prediction.ToOutput()).ToList();
        outputs[0] = outputs[0] with { MlflowReply = ReplyOf(predictions) };
        builder.DropsUnusedInputs = !columns.IsPositional && inputs.Any(input => input.IsText is null);
        var model = builder.Build(new ModelOutputs(outputs));
        var byName = inputs.ToDictionary(input => input.Name);
        var fields = model.Schema.Fields.Select(field => byName[field.Name].Field);
        var schema = new InputSchema(fields, columns.IsPositional)
        {
            UnderscoresMatchSpaces = columns.UnderscoresMatchSpaces,
        };
        return new Model(schema, model.Steps, model.Outputs);
    }

    // Labels keep their type, so the text '1' is not answered as a number.
    private static MlflowReply ReplyOf(Prediction[] predictions) =>
        predictions.All(prediction => prediction.IsRealIndex) ? MlflowReply.Of(ResultKind.ClassIndex)
        : predictions is [{ Classes: [string, ..] classes }]
        && TypedLabels.TypeOf([.. classes.Select(label => $"{label}")]) != CellType.Text
            ? MlflowReply.Of(ResultKind.LabelText)
            : MlflowReply.Default;
}
