using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Serving.Inference.Engines.Sweep;

/// <summary>
/// A set of a tile's rows, as one vector with a bit for each. In a vector of n bytes, row r is bit r / n of byte
/// r % n. The sweep is written once over this, for every width.
/// </summary>
internal interface IRowSet<TSet>
    where TSet : unmanaged, IRowSet<TSet>
{
    static abstract TSet operator ^(TSet left, TSet right);

    /// <summary>Repeats 64 bits across the vector.</summary>
    static abstract TSet Repeat(ulong bits);

    /// <summary><c>certain | (possible &amp; condition)</c>, which is one instruction with AVX-512.</summary>
    static abstract TSet OrBoth(TSet certain, TSet possible, TSet condition);

    /// <summary>Swaps the second's bits inside the mask with the first's that lie a distance higher.</summary>
    static abstract (TSet, TSet) Exchange(TSet first, TSet second, int distance, TSet mask);
}

internal readonly struct RowSet128(Vector128<ulong> vector) : IRowSet<RowSet128>
{
    private readonly Vector128<ulong> bits = vector;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RowSet128 operator ^(RowSet128 left, RowSet128 right) => new(left.bits ^ right.bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RowSet128 Repeat(ulong bits) => new(Vector128.Create(bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RowSet128 OrBoth(RowSet128 certain, RowSet128 possible, RowSet128 condition) =>
        new(certain.bits | (possible.bits & condition.bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (RowSet128, RowSet128) Exchange(RowSet128 first, RowSet128 second, int distance, RowSet128 mask)
    {
        var difference = ((first.bits >>> distance) ^ second.bits) & mask.bits;
        return (new(first.bits ^ (difference << distance)), new(second.bits ^ difference));
    }
}

internal readonly struct RowSet256(Vector256<ulong> vector) : IRowSet<RowSet256>
{
    private readonly Vector256<ulong> bits = vector;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RowSet256 operator ^(RowSet256 left, RowSet256 right) => new(left.bits ^ right.bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RowSet256 Repeat(ulong bits) => new(Vector256.Create(bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RowSet256 OrBoth(RowSet256 certain, RowSet256 possible, RowSet256 condition) =>
        new(certain.bits | (possible.bits & condition.bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (RowSet256, RowSet256) Exchange(RowSet256 first, RowSet256 second, int distance, RowSet256 mask)
    {
        var difference = ((first.bits >>> distance) ^ second.bits) & mask.bits;
        return (new(first.bits ^ (difference << distance)), new(second.bits ^ difference));
    }
}

internal readonly struct RowSet512(Vector512<ulong> vector) : IRowSet<RowSet512>
{
    private readonly Vector512<ulong> bits = vector;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RowSet512 operator ^(RowSet512 left, RowSet512 right) => new(left.bits ^ right.bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RowSet512 Repeat(ulong bits) => new(Vector512.Create(bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RowSet512 OrBoth(RowSet512 certain, RowSet512 possible, RowSet512 condition) =>
        new(certain.bits | (possible.bits & condition.bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (RowSet512, RowSet512) Exchange(RowSet512 first, RowSet512 second, int distance, RowSet512 mask)
    {
        var difference = ((first.bits >>> distance) ^ second.bits) & mask.bits;
        return (new(first.bits ^ (difference << distance)), new(second.bits ^ difference));
    }
}
