using System.Runtime.InteropServices;
using Serving.Inference;
using Serving.Tables.Arrow;

namespace Serving.Native.Arrow;

/// <summary>Takes the arrays of a caller's stream in turn, and releases each. The stream stays the caller's.</summary>
internal readonly unsafe struct ArrowStream(ArrowArrayStream* stream)
{
    public ArrowType ReadType()
    {
        if (stream is null || stream->Release is null)
        {
            throw new InvalidInputException("The Arrow stream is null, or has been released.");
        }

        ArrowSchema schema;
        Require(stream->GetSchema(stream, &schema));
        try
        {
            return TypeOf(&schema);
        }
        finally
        {
            schema.Release(&schema);
        }
    }

    /// <param name="read">It must not keep the buffers.</param>
    public void ForEachArray(Action<ArrowBuffers> read)
    {
        ArrowArray array;
        while (TryTake(&array))
        {
            try
            {
                read(new ArrowBuffers(&array));
            }
            finally
            {
                array.Release(&array);
            }
        }
    }

    private static ArrowType TypeOf(ArrowSchema* schema)
    {
        var children = new ArrowType[schema->ChildCount];
        for (var index = 0; index < children.Length; index++)
        {
            children[index] = TypeOf(schema->Children[index]);
        }

        var dictionary = schema->Dictionary is null ? null : TypeOf(schema->Dictionary);
        return new(Text(schema->Name), Text(schema->Format), children, dictionary);
    }

    private static string Text(byte* utf8) => Marshal.PtrToStringUTF8((nint)utf8) ?? "";

    private bool TryTake(ArrowArray* array)
    {
        Require(stream->GetNext(stream, array));
        return array->Release is not null;
    }

    private void Require(int errorCode)
    {
        if (errorCode != 0)
        {
            throw new InvalidInputException($"The Arrow stream failed: {Text(stream->GetLastError(stream))}");
        }
    }
}
