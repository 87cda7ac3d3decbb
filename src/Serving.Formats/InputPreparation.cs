using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats;

/// <summary>Changes how a finished model takes its inputs.</summary>
internal static class InputPreparation
{
    /// <param name="fields">A field in place of each of the model's, and whether its numbers become floats.</param>
    public static Model Replace(Model model, IReadOnlyList<(InputField Field, bool IsFloat)> fields, bool isPositional)
    {
        var builder = new ModelBuilder
        {
            IsPositional = isPositional,
            UnderscoresMatchSpaces = model.Schema.UnderscoresMatchSpaces,
        };
        List<int> columns = [.. fields.Select(input => AddInput(builder, input.Field, input.IsFloat))];
        foreach (var step in model.Steps)
        {
            var renamed = step is CheckStep { Field: { } name } check && model.Schema.IndexOf(name) is >= 0 and var at
                ? check with { Field = fields[at].Field.Name }
                : step;
            columns.AddRange(builder.Add(renamed with { Inputs = [.. step.Inputs.Select(input => columns[input])] }));
        }

        var replaced = builder.Build(model.Outputs.Renumber(column => columns[column]));
        return model.Reference is { } reference ? replaced.With(reference) : replaced;
    }

    /// <summary>Which of the model's inputs a flag names.</summary>
    /// <exception cref="InvalidInputException">A name or pattern matches none.</exception>
    public static HashSet<int> Find(InputSchema schema, IEnumerable<string> patterns, string flag)
    {
        string[] names = [.. schema.Fields.Select(field => field.Name)];
        IEnumerable<int> Matching(string pattern) => schema.IndexOf(pattern) is >= 0 and var index
            ? [index]
            : Enumerable.Range(0, names.Length).Where(field => NamePattern.Matches(pattern, names[field]));

        return patterns.FirstOrDefault(pattern => !Matching(pattern).Any()) is { } unmatched
            ? throw new InvalidInputException(
                $"{flag} names {UserText.Quote(unmatched)}, but the model's inputs are {UserText.List(names)}.")
            : [.. patterns.SelectMany(Matching)];
    }

    private static int AddInput(ModelBuilder builder, InputField field, bool isFloat)
    {
        var input = builder.AddInput(field);
        return isFloat && field.Type == InputType.Number ? builder.Apply(Operation.RoundToFloat, input) : input;
    }
}
