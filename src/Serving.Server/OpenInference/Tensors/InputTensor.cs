using Serving.Inference.Schema;

namespace Serving.Server.OpenInference.Tensors;

/// <summary>What a request says of a tensor. Its values stay in the request's bytes until it is bound.</summary>
internal sealed class InputTensor
{
    private int rank;
    private long firstSize = 1;
    private long secondSize = 1;

    public string Name { get; set; } = "";

    public DataType? DeclaredType { get; set; }

    public DataType Type => DeclaredType ?? throw Invalid("has no datatype.");

    /// <summary>MLServer's parameter for how the values are encoded.</summary>
    public string? ContentType { get; set; }

    /// <summary>Where the values are, in the JSON, the message or the raw bytes. Null while none are found.</summary>
    public Range? Place { get; set; }

    public bool IsRaw { get; set; }

    public bool IsVector => rank == 1;

    /// <summary>The first two sizes of the shape, either of which is 1 if it is absent.</summary>
    public (long Rows, long Columns) Shape => rank <= 2
        ? (firstSize, secondSize)
        : throw Invalid($"has {rank} dimensions. Give it the shape [rows], [rows, 1] or [rows, features].");

    public string ShapeText => rank switch
    {
        0 => "[]",
        1 => $"[{firstSize}]",
        _ => $"[{firstSize}, {secondSize}]",
    };

    public void AddDimension(long size)
    {
        if (size is < 0 or > int.MaxValue)
        {
            throw Invalid($"has a dimension of {size}. Give its actual number of rows and columns.");
        }

        rank++;
        firstSize = rank == 1 ? size : firstSize;
        secondSize = rank == 2 ? size : secondSize;
    }

    /// <summary>Holds the shape to the bytes that were sent, before any memory is taken on its word.</summary>
    public void CheckSize()
    {
        var length = Place?.GetOffsetAndLength(int.MaxValue).Length ?? throw Invalid("has no data.");
        var count = Shape.Rows * Shape.Columns;
        var rawSize = (Int128)count * Type.Size();
        if (IsRaw && (Type == DataType.Bytes ? length < rawSize : length != rawSize))
        {
            throw Invalid(
                $"has {UserText.Count(length, "byte")}, but {Type.Name()} of shape {ShapeText} takes " +
                $"{(Type == DataType.Bytes ? "at least " : "")}{rawSize}.");
        }

        if (count > length)
        {
            throw Miscounted("fewer");
        }

        if (ContentType is "base64" or "pd_json")
        {
            throw Invalid($"has the content_type '{ContentType}', which is not decoded. Send its values as they are.");
        }
    }

    public RequestException Miscounted(string comparison) => Invalid(
        $"has {comparison} values than the {Shape.Rows * Shape.Columns} that its shape {ShapeText} calls for.");

    public RequestException Invalid(string fault) =>
        RequestException.Invalid($"{(Name is "" ? "An input" : $"The input {UserText.Quote(Name)}")} {fault}");
}
