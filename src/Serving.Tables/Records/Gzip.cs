using System.IO.Compression;
using Serving.Inference;

namespace Serving.Tables.Records;

internal static class Gzip
{
    // Tables shrink far less than the first. Deflate can do no better than the second.
    private const long MostUsualRatio = 100;
    private const long MostPossibleRatio = 1032;

    public static bool IsStart(ReadOnlySpan<byte> start) => start is [0x1F, 0x8B, ..];

    public static InvalidInputException Damaged(InvalidDataException cause) =>
        new("The gzip data is damaged or cut short. Copy or compress the file again.", cause);

    /// <summary>
    /// Refuses a small file that unpacks to a huge one. Unpacking alone is many times faster than reading the rows.
    /// </summary>
    /// <param name="file">At its start. It must seek, and is left open.</param>
    public static void RequireUsualSize(Stream file, Limit limit)
    {
        var most = Math.Max(limit.Value, MostUsualRatio * file.Length);
        if (MostPossibleRatio * file.Length > most && UnpacksToOver(file, most))
        {
            throw new InvalidInputException(
                $"{limit.Exceeded("What the gzip file unpacks to")} If it really is that large, unpack it first.");
        }
    }

    private static bool UnpacksToOver(Stream file, long most)
    {
        using var unpacked = new GZipStream(file, CompressionMode.Decompress, leaveOpen: true);
        var buffer = new byte[1 << 16];
        try
        {
            while (most >= 0 && unpacked.Read(buffer) is > 0 and var count)
            {
                most -= count;
            }

            return most < 0;
        }
        catch (InvalidDataException error)
        {
            throw Damaged(error);
        }
    }
}
