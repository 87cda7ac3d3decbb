namespace Serving.Tables.Arrow;

/// <summary>An array's memory, from a file or from a caller in this process.</summary>
internal interface IArrowBuffers<TSelf>
    where TSelf : struct, IArrowBuffers<TSelf>
{
    long Length { get; }

    /// <summary>The place in the buffers of the first value.</summary>
    long Offset { get; }

    bool MayHaveNulls { get; }

    TSelf Dictionary { get; }

    /// <exception cref="InvalidDataException">The buffer is known to lack those bytes.</exception>
    ReadOnlySpan<byte> Bytes(long buffer, long start, long count);
}
