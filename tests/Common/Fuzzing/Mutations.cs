using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Serving.Tests;

/// <summary>Changes that know no grammar, and ways to apply a change to a part of a sample.</summary>
internal static partial class Mutations
{
    public static readonly long[] Integers =
    [
        0, 1, 2, 3, 7, -1, -2, 127, 128, 255, 256, 65_535, 65_536, 1_000_000, 100_000_000, 1 << 30, int.MaxValue,
        int.MinValue, uint.MaxValue, 1L << 32, long.MaxValue, long.MinValue,
    ];

    public static readonly double[] Reals =
    [
        double.NaN, double.PositiveInfinity, double.NegativeInfinity, 0, -0.0, double.Epsilon, double.MaxValue,
        double.MinValue, -1, 0.5, 1, 2, 1e9, int.MaxValue, 1e39,
    ];

    public static readonly string[] Words =
    [
        .. Integers.Select(number => $"{number}"), "", " ", "NaN", "Infinity", "-INF", "1e400", "1e-400", "-0", "0.5",
        "1,5", "007", "99999999999999999999", "null", "true", "é", "\uFFFD", "\U0001F600", "٣", @"\ud800", @"\u0000",
        "..", "/", "*", "%", new('9', 500),
    ];

    private const int MostGrowth = 60_000;

    public static T Pick<T>(this Random random, IReadOnlyList<T> items) => items[random.Next(items.Count)];

    public static Mutation OneOf(params Mutation[] mutations) => (sample, random) =>
        random.Pick(mutations)(sample, random);

    /// <summary>Drops, overwrites, copies or repeats a few bytes, or cuts the sample short.</summary>
    public static byte[] Bytes(byte[] sample, Random random)
    {
        var start = random.Next(sample.Length);
        var part = sample[start..Math.Min(sample.Length, start + random.Pick([1, 1, 1, 2, 4, 8, 40]))];
        byte[] replacement = random.Next(9) switch
        {
            0 => [],
            1 => [.. part.Select(_ => (byte)random.Next(256))],
            2 => [.. part.Select(value => (byte)(value ^ (1 << random.Next(8))))],
            3 => [.. part.Select(_ => random.Pick(sample))],
            4 => [.. part.Select(_ => (byte)random.Next(8))],
            5 => [.. sample.Skip(random.Next(sample.Length)).Take(random.Next(1, 30)), .. part],
            6 => [.. BitConverter.GetBytes(random.Pick(Integers)).Take(part.Length)],
            7 => [.. BitConverter.GetBytes(random.Pick(Integers)).Take(part.Length).Reverse()],
            _ => Repeat(part, random),
        };
        return random.Next(30) == 0 ? sample[..start] : Replace(sample, start, part.Length, replacement);
    }

    /// <summary>Mostly changes one byte in place, so that lengths and offsets elsewhere still hold.</summary>
    public static byte[] OneByte(byte[] content, Random random)
    {
        if (random.Next(4) == 0 || content.Length == 0)
        {
            return Bytes(content, random);
        }

        byte[] changed = [.. content];
        var index = random.Next(changed.Length);
        changed[index] = (byte)random.Pick<int>([0, 1, 0x7f, 0xff, changed[index] + 1, changed[index] - 1]);
        return changed;
    }

    /// <summary>As <see cref="Bytes"/>, or changes a word, a number or a sign to an extreme or another one.</summary>
    public static byte[] Text(byte[] sample, Random random)
    {
        var tokens = Token().Matches(Encoding.Latin1.GetString(sample));
        if (tokens.Count == 0 || random.Next(3) == 0)
        {
            return Bytes(sample, random);
        }

        var token = random.Pick(tokens);
        return Replace(sample, token.Index, token.Length, random.Next(8) switch
        {
            0 => Repeat(Encoding.Latin1.GetBytes(token.Value), random),
            1 => [random.Pick("\"'`\\,;:.\t\r\n\0()[]{}<>&*|=-#"u8.ToArray())],
            < 5 => Encoding.Latin1.GetBytes(random.Pick(tokens).Value),
            _ => Encoding.UTF8.GetBytes(random.Pick(Words)),
        });
    }

    /// <summary>Changes one file of a zip, which stays sound. The mutation is chosen by the file's name.</summary>
    public static Mutation InZip(Func<string, Mutation> choose) => (sample, random) =>
    {
        using var zip = new ZipArchive(new MemoryStream(sample));
        var files = zip.Entries.ToDictionary(entry => entry.FullName, Read);
        var name = random.Pick([.. files.Keys]);
        files[name] = choose(name)(files[name], random);
        return Zip(files);
    };

    public static byte[] Zip(IEnumerable<KeyValuePair<string, byte[]>> files)
    {
        using var content = new MemoryStream();
        using (var zip = new ZipArchive(content, ZipArchiveMode.Create))
        {
            foreach (var (name, bytes) in files)
            {
                var entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
                entry.LastWriteTime = new DateTime(2000, 1, 1);
                using var file = entry.Open();
                file.Write(bytes);
            }
        }

        return content.ToArray();
    }

    private static byte[] Read(ZipArchiveEntry entry)
    {
        using var file = entry.Open();
        var content = new byte[entry.Length];
        file.ReadExactly(content);
        return content;
    }

    // Many times over, an opening bracket nests deeply, and anything else makes a long list or word.
    private static byte[] Repeat(byte[] part, Random random)
    {
        var times = Math.Min(random.Pick([2, 2, 3, 70, 300, MostGrowth]), MostGrowth / Math.Max(1, part.Length));
        return [.. Enumerable.Repeat(part, times).SelectMany(bytes => bytes)];
    }

    private static byte[] Replace(byte[] sample, int start, int length, byte[] replacement) =>
        [.. sample.AsSpan(..start), .. replacement, .. sample.AsSpan((start + length)..)];

    [GeneratedRegex(@"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?|\w+|\S")]
    private static partial Regex Token();
}
