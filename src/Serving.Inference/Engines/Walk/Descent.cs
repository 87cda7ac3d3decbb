using System.Runtime.CompilerServices;

namespace Serving.Inference.Engines.Walk;

/// <summary>
/// Takes paths down to their leaves, a level of each in turn and without a branch, so that their loads overlap.
/// Path n reads its ranks from <c>ranks + n * ranksStep</c>. Safe when the paths, nodes and ranks come from one
/// <see cref="WalkLayout{T}"/>, whose children and columns are in range.
/// </summary>
internal static unsafe class Descent
{
    /// <summary>Paths go down in multiples of this many.</summary>
    public const int Lanes = 8;

    /// <summary>The paths that have not arrived are the bits of one word.</summary>
    public const int MostPaths = 64;

    // For this many levels, wasted steps cost less than asking whether a path has arrived.
    private const int UncheckedLevels = 9;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run<TStep>(TStep step, ulong* ranks, nint ranksStep, int depth, uint* paths, int count)
        where TStep : struct, IStep
    {
        for (nint path = 0; path < count; path += Lanes)
        {
            InLockstep(step, ranks + (path * ranksStep), ranksStep, Math.Min(depth, UncheckedLevels), paths + path);
        }

        UntilArrived(step, ranks, ranksStep, depth - UncheckedLevels, paths, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void InLockstep<TStep>(TStep step, ulong* ranks, nint ranksStep, int levels, uint* paths)
        where TStep : struct, IStep
    {
        ulong a = paths[0], b = paths[1], c = paths[2], d = paths[3];
        ulong e = paths[4], f = paths[5], g = paths[6], h = paths[7];
        for (; levels > 0; levels--)
        {
            a = step.Next(a, ranks);
            b = step.Next(b, ranks + ranksStep);
            c = step.Next(c, ranks + (2 * ranksStep));
            d = step.Next(d, ranks + (3 * ranksStep));
            e = step.Next(e, ranks + (4 * ranksStep));
            f = step.Next(f, ranks + (5 * ranksStep));
            g = step.Next(g, ranks + (6 * ranksStep));
            h = step.Next(h, ranks + (7 * ranksStep));
        }

        (paths[0], paths[1], paths[2], paths[3]) = ((uint)a, (uint)b, (uint)c, (uint)d);
        (paths[4], paths[5], paths[6], paths[7]) = ((uint)e, (uint)f, (uint)g, (uint)h);
    }

    // Deep nodes are seldom in the cache, so here all the paths that still move go down together.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void UntilArrived<TStep>(
        TStep step, ulong* ranks, nint ranksStep, int levels, uint* paths, int count)
        where TStep : struct, IStep
    {
        for (var moving = ulong.MaxValue >> (MostPaths - count); levels > 0 && moving != 0; levels--)
        {
            var rest = moving;
            for (moving = 0; rest != 0; rest &= rest - 1)
            {
                var path = (nint)ulong.TrailingZeroCount(rest);
                ulong node = paths[path];
                var child = step.Next(node, ranks + (path * ranksStep));
                paths[path] = (uint)child;

                // A split's children come after it, so the difference is negative unless the node is a leaf.
                moving |= (node - child) >> 63 << (int)path;
            }
        }
    }
}
