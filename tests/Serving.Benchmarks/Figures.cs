using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Serving.Benchmarks;

/// <summary>Sums up measurements that were taken in turns, and prints them as Markdown.</summary>
internal static class Figures
{
    public static string Hardware
    {
        get
        {
            var lines = OperatingSystem.IsLinux() ? File.ReadLines("/proc/cpuinfo") : [];
            var cpu = lines.FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal));
            var bits = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;
            return $"{cpu?.Split(':')[1].Trim() ?? $"{RuntimeInformation.ProcessArchitecture}"}, " +
                $"{Environment.ProcessorCount} cores, {bits}-bit vectors; " +
                $"{RuntimeInformation.OSDescription}; {RuntimeInformation.FrameworkDescription}";
        }
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    /// <summary>The ratio within each turn, so that a slow spell of the machine falls on both sides.</summary>
    public static double[] Ratios(IEnumerable<double> above, IEnumerable<double> below) =>
        [.. above.Zip(below, (first, second) => first / second)];

    public static string Number(double value) => value < 1 ? $"{value:F3}" : value < 10 ? $"{value:F2}" : $"{value:F1}";

    /// <summary>The median, and the least and the greatest in brackets.</summary>
    public static string Spread(double[] ratios) => $"{Median(ratios):F2} ({ratios.Min():F2}–{ratios.Max():F2})";

    public static void PrintTable(string title, string[] header, IEnumerable<string[]> rows)
    {
        Console.WriteLine($"\n### {title}\n");
        Console.WriteLine($"| {string.Join(" | ", header)} |");
        Console.WriteLine($"|{string.Concat(header.Select(_ => "---|"))}");
        foreach (var row in rows)
        {
            Console.WriteLine($"| {string.Join(" | ", row)} |");
        }
    }
}
