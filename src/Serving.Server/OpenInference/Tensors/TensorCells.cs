using System.Globalization;
using System.Numerics;
using System.Text.Unicode;
using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Server.OpenInference.Tensors;

/// <summary>Puts a tensor's values into a batch, in row-major order, and holds their count to its shape.</summary>
internal sealed class TensorCells(InputTensor tensor, Batch batch, int firstField, int rows, int width)
{
    private readonly (double Least, double Most)? range = tensor.Type.Range();
    private int row;
    private int column;

    public InputTensor Tensor => tensor;

    public Batch Batch => batch;

    /// <summary>The number of values in a row.</summary>
    public int Width => width;

    /// <summary>Steps to the next cell.</summary>
    public (int Row, int Field) Next()
    {
        if (row == rows)
        {
            throw tensor.Miscounted("more");
        }

        // A matrix has no rows until it is known that they will not come all at once.
        if (batch.RowCount == 0)
        {
            batch.AddRows(rows);
        }

        var cell = (row, firstField + column);
        (row, column) = column + 1 < width ? (row, column + 1) : (row + 1, 0);
        return cell;
    }

    public void Add(ReadOnlySpan<float> values)
    {
        if (batch.RowCount == 0 && values.Length == (long)rows * width)
        {
            batch.AddMatrix(values);
            row = rows;
        }
        else if (IsRunOfColumn(values.Length))
        {
            batch.SetNumbers(firstField, values, row);
            row += values.Length;
        }
        else
        {
            for (var index = 0; index < values.Length; index++)
            {
                var (cellRow, field) = Next();
                batch.SetNumbers(field, values.Slice(index, 1), cellRow);
            }
        }
    }

    public void Add(ReadOnlySpan<double> values)
    {
        if (IsRunOfColumn(values.Length))
        {
            batch.SetNumbers(firstField, values, row);
            row += values.Length;
            return;
        }

        foreach (var value in values)
        {
            var (cellRow, field) = Next();
            batch.SetNumber(cellRow, field, value);
        }
    }

    public void AddInteger<T>(T value)
        where T : IBinaryInteger<T>
    {
        var (cellRow, field) = Next();
        var number = double.CreateTruncating(value);
        RequireInRange(number);
        Span<byte> digits = stackalloc byte[24];
        if (Math.Abs(number) >= CellText.LargestExactInteger
            && value.TryFormat(digits, out var length, default, CultureInfo.InvariantCulture))
        {
            batch.SetText(cellRow, field, digits[..length]);
        }
        else
        {
            batch.SetNumber(cellRow, field, number);
        }
    }

    public void AddBoolean(bool value)
    {
        var (cellRow, field) = Next();
        batch.SetBoolean(cellRow, field, value);
    }

    public void AddText(ReadOnlySpan<byte> text)
    {
        var (cellRow, field) = Next();
        if (Utf8.IsValid(text))
        {
            batch.SetText(cellRow, field, text);
        }
        else
        {
            batch.Reject(cellRow, field, "its bytes are not UTF-8 text");
        }
    }

    /// <summary>JSON and gRPC's typed contents can carry numbers that the datatype cannot. NaN is missing.</summary>
    public void RequireInRange(double number)
    {
        if (range is var (least, most) && !double.IsNaN(number)
            && (number < least || number > most || !double.IsInteger(number)))
        {
            throw tensor.Invalid(
                $"has the value {CellText.Format(number)}, which {tensor.Type.Name()} cannot hold. " +
                "Give it a datatype that can, such as FP64.");
        }
    }

    public void RequireFull()
    {
        if (row < rows)
        {
            throw tensor.Miscounted("fewer");
        }
    }

    private bool IsRunOfColumn(int length) => width == 1 && length <= batch.RowCount - row;
}
