using System.Buffers.Binary;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.Scoring;

namespace Serving.Server.OpenInference.Tensors;

/// <param name="IsBinary">Over HTTP, whether it is wanted in binary. Null leaves that to the request.</param>
internal readonly record struct RequestedOutput(string Name, bool? IsBinary = null)
{
    /// <summary>Refuses the parameters of Triton's that would change the answer if they were heeded.</summary>
    public static void CheckParameter(ReadOnlySpan<byte> name)
    {
        if (name.SequenceEqual("classification"u8) || name.SequenceEqual("shared_memory_region"u8))
        {
            throw RequestException.Invalid(
                "Outputs take neither 'classification' nor shared memory. Ask for them by name alone.");
        }
    }

    public void AddTo(List<RequestedOutput> outputs)
    {
        var name = Name;
        var isKnown = name is OutputTensor.Predict or OutputTensor.PredictProba;
        outputs.Add(isKnown && !outputs.Exists(output => output.Name == name)
            ? this
            : throw RequestException.Invalid(
                $"The output {UserText.Quote(name)} is unknown or is asked for twice. " +
                $"The outputs are '{OutputTensor.Predict}' and, for a classifier, '{OutputTensor.PredictProba}'."));
    }
}

/// <summary>An output of shape [rows, width]. The names are MLServer's.</summary>
internal sealed record OutputTensor(string Name, ResultColumn Result)
{
    public const string Predict = "predict";
    public const string PredictProba = "predict_proba";

    public DataType Type => Result.Type switch
    {
        CellType.Whole => DataType.Int64,
        CellType.Boolean => DataType.Bool,
        CellType.Text => DataType.Bytes,
        _ => DataType.Fp64,
    };

    /// <param name="requested">Empty for all that the model has.</param>
    public static OutputTensor[] Of(ModelOutputs outputs, IReadOnlyList<RequestedOutput> requested) => requested switch
    {
        [] when !HasProbabilities(outputs) => [Prediction(outputs)],
        [] => [Prediction(outputs), Probabilities(outputs)],
        _ => [.. requested.Select(wanted => wanted.Name == Predict ? Prediction(outputs) : Probabilities(outputs))],
    };

    /// <summary>The outputs that a request can have.</summary>
    public static OutputTensor[] Offered(ModelOutputs outputs) => HasPrediction(outputs)
        ? Of(outputs, requested: [])
        : HasProbabilities(outputs) ? [Probabilities(outputs)] : [];

    /// <summary>The size of the raw form of some rows, of which <paramref name="end"/> is not one.</summary>
    public long RawSize(Predictions predictions, int first, int end)
    {
        var size = (long)(end - first) * Result.Width * Type.Size();
        for (var row = first; row < end && Result.Type == CellType.Text; row++)
        {
            for (var column = 0; column < Result.Width; column++)
            {
                size += Result.Utf8Text(predictions, row, column).Length;
            }
        }

        return size;
    }

    public void WriteRaw(Predictions predictions, int first, int end, Span<byte> raw)
    {
        for (var row = first; row < end; row++)
        {
            for (var column = 0; column < Result.Width; column++)
            {
                raw = raw[WriteCell(predictions, row, column, raw)..];
            }
        }
    }

    private static bool HasPrediction(ModelOutputs outputs) =>
        outputs.MlflowReply is not { Layout: ReplyLayout.List, Results.IsEmpty: true };

    // Of several outputs, only a multi-label classifier's probabilities make one array: that of each second class.
    private static bool HasProbabilities(ModelOutputs outputs) =>
        outputs.AreSeveral ? outputs.All(output => output.Probabilities.Length == 2) : outputs.HaveProbabilities;

    // The callers of a logged model expect what its pyfunc gives, which for a booster is not the label.
    private static OutputTensor Prediction(ModelOutputs outputs)
    {
        if (!HasPrediction(outputs))
        {
            var other = HasProbabilities(outputs) ? $", or ask for the output '{PredictProba}' alone" : "";
            throw RequestException.Invalid(
                $"{outputs.MlflowReply.Shortfall} So there is no output '{Predict}'. " +
                $"For the model's own prediction, post to /v1/models/NAME/predict{other}.");
        }

        var results = ResultColumn.Of(outputs);
        var result = outputs.MlflowReply.Layout == ReplyLayout.List
            ? results.FirstOrDefault()
            : Array.Find(results, named => named.Result.Kind is ResultKind.Prediction or ResultKind.LabelText);
        return new(Predict, result ?? new(new(ResultKind.Prediction), outputs));
    }

    private static OutputTensor Probabilities(ModelOutputs outputs)
    {
        if (!HasProbabilities(outputs))
        {
            throw RequestException.Invalid(outputs.HaveProbabilities
                ? "The probabilities of this model's outputs do not make one tensor. Post to /v1/models/NAME/predict."
                : $"The model gives no probabilities, so its only output is '{Predict}'.");
        }

        Result result = outputs.AreSeveral ? new(ResultKind.Probability, Class: 1) : new(ResultKind.Probabilities);
        return new(PredictProba, new(result, outputs));
    }

    /// <returns>The number of bytes written.</returns>
    private int WriteCell(Predictions predictions, int row, int column, Span<byte> raw)
    {
        switch (Result.Type)
        {
            case CellType.Text:
                var text = Result.Utf8Text(predictions, row, column);
                BinaryPrimitives.WriteInt32LittleEndian(raw, text.Length);
                text.CopyTo(raw[sizeof(int)..]);
                return sizeof(int) + text.Length;
            case CellType.Boolean:
                raw[0] = (byte)Result.Number(predictions, row, column);
                return 1;
            case CellType.Whole:
                BinaryPrimitives.WriteInt64LittleEndian(raw, (long)Result.Number(predictions, row, column));
                return sizeof(long);
            default:
                BinaryPrimitives.WriteDoubleLittleEndian(raw, Result.Number(predictions, row, column));
                return sizeof(double);
        }
    }
}
