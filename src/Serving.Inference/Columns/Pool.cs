using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Serving.Inference.Columns;

/// <summary>
/// Lends arrays of arbitrary content. The shared pool keeps an array of each size for each thread and core, which for
/// large requests fills the memory. So large arrays are kept here, the latest ones only, within one budget.
/// </summary>
public static class Pool
{
    private const int MostSmallBytes = 256 * 1024;

    private static readonly long MostKeptBytes = Math.Min(256L << 20, Limits.Memory / 16);
    private static readonly List<(Array Array, long Bytes)> Kept = [];
    private static long keptBytes;

    public static T[] Rent<T>(int length) => BytesOf<T>(length) <= MostSmallBytes
        ? ArrayPool<T>.Shared.Rent(length)
        : RentLarge<T>(length);

    public static void Return<T>(T[] array)
    {
        var bytes = BytesOf<T>(array.Length);
        if (bytes <= MostSmallBytes)
        {
            ArrayPool<T>.Shared.Return(array);
        }
        else if (IsWorthKeeping(bytes))
        {
            Keep(array, bytes);
        }
    }

    private static long BytesOf<T>(long length) => length * Unsafe.SizeOf<T>();

    private static bool IsWorthKeeping(long bytes) => bytes <= MostKeptBytes / 2;

    private static T[] RentLarge<T>(int length)
    {
        var rounded = (long)BitOperations.RoundUpToPowerOf2((ulong)length);
        if (!IsWorthKeeping(BytesOf<T>(rounded)))
        {
            return GC.AllocateUninitializedArray<T>(length);
        }

        lock (Kept)
        {
            for (var index = Kept.Count - 1; index >= 0; index--)
            {
                if (Kept[index].Array.GetType() == typeof(T[]) && Kept[index].Array.Length == rounded)
                {
                    return (T[])Remove(index);
                }
            }
        }

        return GC.AllocateUninitializedArray<T>((int)rounded);
    }

    private static void Keep(Array array, long bytes)
    {
        lock (Kept)
        {
            Kept.Add((array, bytes));
            keptBytes += bytes;
            while (keptBytes > MostKeptBytes)
            {
                Remove(0);
            }
        }
    }

    private static Array Remove(int index)
    {
        var (array, bytes) = Kept[index];
        Kept.RemoveAt(index);
        keptBytes -= bytes;
        return array;
    }
}
