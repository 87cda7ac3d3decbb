using System.Buffers;
using Apache.Arrow.Memory;
using Serving.Inference;

namespace Serving.Tables.Arrow;

/// <summary>Gives Apache.Arrow the memory for each message and for what it unpacks to, within the limits.</summary>
/// <param name="fileLength">These bytes are free, so that only a small file that unpacks to much is refused.</param>
/// <param name="mostBytes">The most that it may unpack to in all.</param>
internal sealed class LimitedAllocator(MessageStream messages, long fileLength, long mostBytes) : MemoryAllocator
{
    // Runs of equal values take next to no space, but no large table is made of them alone.
    private const long MostExpansion = 1000;
    private const long LongestRun = 64 << 20;

    private ArrowMessage? current;
    private long ofDictionaries;
    private long ofRows;
    private long inAll;

    protected override IMemoryOwner<byte> AllocateInternal(int length, out int bytesAllocated)
    {
        var isBody = !ReferenceEquals(current, messages.Current);
        current = messages.Current;
        ofRows = (isBody ? 0 : ofRows) + (current.Kind == MessageKind.Rows ? length : 0);
        ofDictionaries += current.Kind == MessageKind.Dictionary ? length : 0;
        inAll += isBody ? 0 : length;
        Limits.UnpackedBytes.RequireOfInput(ofRows + ofDictionaries - fileLength, "What the Arrow data unpacks to");
        if (inAll > Math.Min(mostBytes, LongestRun + (MostExpansion * fileLength)))
        {
            throw new InvalidInputException(
                "The Arrow data unpacks to too much for its size. Give fewer rows, or do not compress them.");
        }

        bytesAllocated = length;
        return new Bytes(GC.AllocateUninitializedArray<byte>(length));
    }

    private sealed class Bytes(byte[] array) : IMemoryOwner<byte>
    {
        public Memory<byte> Memory => array;

        public void Dispose()
        {
        }
    }
}
