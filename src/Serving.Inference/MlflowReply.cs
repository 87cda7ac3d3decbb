using System.Collections.Immutable;

namespace Serving.Inference;

/// <summary>What MLflow's scoring server answers for a logged model, which depends on its flavour and class.</summary>
/// <param name="Results">None where its answer cannot be given at all.</param>
public sealed record MlflowReply(ImmutableArray<Result> Results, ReplyLayout Layout = ReplyLayout.List)
{
    /// <summary>For a model that was not logged with MLflow: its label or its value.</summary>
    public static MlflowReply Default { get; } = Of(ResultKind.Prediction);

    /// <summary>A sentence on what MLflow would give and we cannot, or empty.</summary>
    public string Shortfall { get; init; } = "";

    public static MlflowReply Of(ResultKind kind, int classIndex = 0) => new([new Result(kind, classIndex)]);

    public static MlflowReply Unavailable(string reason) => new([]) { Shortfall = reason };

    internal bool Fits(ModelOutput output) =>
        Enum.IsDefined(Layout)
        && (Layout != ReplyLayout.List || Results.Length <= 1)
        && Results.All(result => result.Fits(output));
}

/// <summary>How a reply holds its results. The numbers are those of the model file.</summary>
public enum ReplyLayout
{
    /// <summary>The rows of its one result.</summary>
    List,

    /// <summary>An object for each row, with a key for each result.</summary>
    Records,

    /// <summary>One object, with the rows of each result under its name.</summary>
    Tensors,

    /// <summary>Records for a request that holds a data frame, and tensors for any other.</summary>
    AsRequested,
}

/// <summary>The numbers are those of the model file.</summary>
public enum ResultKind
{
    /// <summary>A regression's value, or the label: as a number or a boolean if every label is one.</summary>
    Prediction,

    /// <summary>The label as text, whatever it looks like.</summary>
    LabelText,

    /// <summary>The index of the predicted class, as a real number.</summary>
    ClassIndex,

    /// <summary>The probability of one class.</summary>
    Probability,

    /// <summary>The probability of each class, in order.</summary>
    Probabilities,

    /// <summary>The probability of each class, under its label.</summary>
    ProbabilitiesByLabel,
}

/// <summary>One thing that a reply gives for each row. With several outputs, it is a list with each one's.</summary>
/// <param name="Class">Whose <see cref="ResultKind.Probability"/> it is.</param>
public sealed record Result(ResultKind Kind, int Class = 0)
{
    public string Name { get; init; } = "";

    /// <summary>Whether, as a tensor, it has the shape [rows, 1] rather than [rows].</summary>
    public bool IsColumn { get; init; }

    /// <summary>The columns that hold its cells, in order.</summary>
    public ImmutableArray<OutputColumn> ColumnsIn(ModelOutputs outputs) =>
    [
        .. outputs.Columns.Where(column => Kind switch
        {
            ResultKind.Prediction or ResultKind.LabelText or ResultKind.ClassIndex => column.IsPrediction,
            _ => column.Kind == OutputKind.Probability && (Kind != ResultKind.Probability || column.Class == Class),
        }),
    ];

    /// <summary>The type of an array of its cells. As in NumPy, that is the widest of their own types.</summary>
    public CellType TypeIn(ModelOutputs outputs)
    {
        if (Kind != ResultKind.Prediction)
        {
            return Kind == ResultKind.LabelText ? CellType.Text : CellType.Real;
        }

        CellType[] types =
            [.. outputs.Select(output => output.IsClassifier ? TypedLabels.TypeOf([.. output.Labels]) : CellType.Real)];
        return types.Contains(CellType.Text) ? CellType.Text : types.Min();
    }

    internal bool Fits(ModelOutput output) => Kind switch
    {
        ResultKind.Prediction => true,
        ResultKind.LabelText or ResultKind.ClassIndex => output.IsClassifier,
        _ => Enum.IsDefined(Kind) && (uint)Class < output.Probabilities.Length,
    };
}
