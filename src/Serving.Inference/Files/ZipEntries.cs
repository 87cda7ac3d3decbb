namespace Serving.Inference.Files;

public static class ZipEntries
{
    private static ReadOnlySpan<byte> Signature => "PK\x01\x02"u8;

    /// <summary>
    /// At least as many as ZipArchive would make objects for. It reads on while it finds an entry's signature,
    /// whatever number the zip declares, so those are counted. The stream is read to its end, and rewound.
    /// </summary>
    public static long Count(Stream zip)
    {
        var buffer = new byte[1 << 16];
        var (count, kept) = (0L, 0);
        while (zip.Read(buffer.AsSpan(kept)) is > 0 and var read)
        {
            var part = buffer.AsSpan(0, kept + read);
            count += part.Count(Signature);
            kept = Math.Min(Signature.Length - 1, part.Length);
            part[^kept..].CopyTo(buffer);
        }

        zip.Position = 0;
        return count;
    }
}
