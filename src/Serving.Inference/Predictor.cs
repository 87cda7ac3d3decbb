using System.Globalization;
using Serving.Inference.Columns;
using Serving.Inference.Files;
using Serving.Inference.Scoring;

namespace Serving.Inference;

/// <summary>One row's result.</summary>
/// <param name="Value">A regression's prediction, or the index of the predicted class.</param>
/// <param name="Label">Null for a regression.</param>
/// <param name="Probabilities">By label; empty for a model that gives none.</param>
/// <param name="Warnings">Such as for a category that the model has not seen.</param>
public sealed record RowResult(
    double Value, string? Label, IReadOnlyDictionary<string, double> Probabilities, IReadOnlyList<string> Warnings);

/// <summary>
/// The short way to score in process: a row at a time, by name, with the server's rules and results. Share one between
/// threads. For many rows, fill a <see cref="Batch"/> and give it to <see cref="Scorer"/>.
/// </summary>
public sealed class Predictor(Model model)
{
    public Scorer Scorer { get; } = new(model);

    /// <param name="path">A file that <c>serving export</c> wrote, ending in .model.</param>
    /// <exception cref="InvalidModelException">It is not a whole, valid model file.</exception>
    public static Predictor Load(string path) => new(ModelFile.Read(File.ReadAllBytes(path)));

    /// <param name="row">A number, string, boolean, date or enumeration for each input; null is missing.</param>
    /// <exception cref="InvalidInputException">An input is absent, or the model cannot score a value.</exception>
    public RowResult Predict(Dictionary<string, object?> row)
    {
        string[] names = [.. row.Keys];
        using var batch = new Batch(model.Schema);
        batch.AddRows();
        foreach (var (field, position) in model.Schema.Bind(names).Index())
        {
            Set(batch, field, row[names[position]]);
        }

        batch.WarnOfBinding(names);
        using var predictions = Scorer.Score(batch);
        predictions.ThrowIfAnyRowFailed();
        var probabilities = Enumerable.Range(0, model.Output.Probabilities.Length)
            .ToDictionary(index => model.Output.Labels[index], index => predictions.Probabilities(index)[0]);
        var label = model.Output.IsClassifier ? predictions.Label(0) : null;
        return new RowResult(predictions.Values[0], label, probabilities, batch.Warnings);
    }

    private static void Set(Batch batch, int field, object? value)
    {
        switch (value)
        {
            case null or DBNull:
                break;
            case double number:
                batch.SetNumber(0, field, number);
                break;
            case float number:
                batch.SetNumbers(field, [number]);
                break;
            case DateTime or DateTimeOffset or DateOnly or TimeOnly:
                batch.SetText(0, field, ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture));
                break;
            case string or char or bool or Enum or decimal or long or int or short or sbyte or ulong or uint or ushort
                or byte:
                batch.SetPresentText(0, field, Convert.ToString(value, CultureInfo.InvariantCulture));
                break;
            default:
                batch.Reject(0, field, $"a {value.GetType().Name} is not a number, a string, a boolean or a date");
                break;
        }
    }
}
