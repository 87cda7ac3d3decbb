using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Tables;

namespace Serving.Server.OpenInference.Tensors;

/// <summary>Matches a request's tensors to a model's inputs: one for each by name, or one matrix for all.</summary>
internal sealed class TensorBinding(InputSchema schema, int maxRows)
{
    private readonly List<InputTensor> tensors = new(schema.Fields.Length);

    public IReadOnlyList<InputTensor> Tensors => tensors;

    /// <summary>What the next tensor is probably called, since callers mostly keep the model's order.</summary>
    public string LikelyName => tensors.Count < schema.Fields.Length ? schema.Fields[tensors.Count].Name : "";

    public void Add(InputTensor tensor)
    {
        tensors.Add(tensor);
        Limits.Columns.RequireOfInput(tensors.Count, "The request");
    }

    /// <summary>Makes the batch, and for each tensor that the model reads, the cells for its values.</summary>
    public (Batch Batch, TensorCells[] Cells) Bind() => tensors switch
    {
        [] => throw RequestException.Invalid(
            "The request has no inputs. Send a tensor for each column, or one of shape [rows, features]."),
        [var only] when IsMatrix(only) => BindMatrix(only),
        _ => BindColumns(),
    };

    // A tensor with an input's name is that column, and a vector is one row only if nothing else can be meant.
    private bool IsMatrix(InputTensor tensor) => schema.IndexOf(tensor.Name) < 0 && (tensor.IsVector
        ? tensor.Shape.Rows > 1 && tensor.Shape.Rows == schema.Fields.Length
        : tensor.Shape.Columns > 1 || (tensor.Shape.Columns == 1 && schema.Fields.Length == 1));

    private (Batch, TensorCells[]) BindMatrix(InputTensor matrix)
    {
        var (rows, width) = matrix.IsVector ? (1, matrix.Shape.Rows) : matrix.Shape;
        matrix.CheckSize();
        schema.BindByPosition((int)width);
        var batch = new Batch(schema, WithinLimit(rows));
        if (width > 1 && schema.NearestInput(matrix.Name) is { } nearest)
        {
            batch.Warn(
                $"The tensor {UserText.Quote(matrix.Name)} was read as all {width} inputs, in order, though its name " +
                $"is close to {UserText.Quote(nearest)}. If it is that column, send a tensor for each input.");
        }

        return (batch, [new TensorCells(matrix, batch, firstField: 0, (int)rows, (int)width)]);
    }

    private (Batch, TensorCells[]) BindColumns()
    {
        var names = tensors.ConvertAll(tensor => tensor.Name);
        var columns = Array.ConvertAll(schema.Bind(names), at => tensors[at]);
        var first = columns.Length > 0 ? columns[0] : tensors[0];
        foreach (var column in columns)
        {
            CheckShape(column, first);
            column.CheckSize();
        }

        var rows = WithinLimit(first.Shape.Rows);
        var batch = new Batch(schema, rows);
        batch.AddRows(rows);
        batch.WarnOfBinding(names);
        return (batch, [.. columns.Select((column, field) => new TensorCells(column, batch, field, rows, width: 1))]);
    }

    private static void CheckShape(InputTensor column, InputTensor first)
    {
        if (column.Shape.Columns != 1 || column.Shape.Rows != first.Shape.Rows)
        {
            var other = column.Shape.Columns == 1 ? $", and {UserText.Quote(first.Name)} has {first.ShapeText}" : "";
            throw column.Invalid(
                $"has the shape {column.ShapeText}{other}. " +
                "Give each column the shape [rows] or [rows, 1], with one value for every row.");
        }
    }

    private int WithinLimit(long rows) => rows <= maxRows ? (int)rows : throw RowLimit.Exceeded(maxRows);
}
