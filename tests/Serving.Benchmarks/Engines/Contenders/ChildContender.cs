using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace Serving.Benchmarks.Engines.Contenders;

/// <summary>
/// A contender in another process, which times itself and is idle between its turns. It answers the line
/// <c>scores BATCH_ROWS BATCHES</c> or <c>time BATCH_ROWS FIRST_BATCH BATCHES</c> with a line of JSON.
/// </summary>
internal sealed class ChildContender : Contender
{
    private readonly Process process;

    public ChildContender(ProcessStartInfo start, double[] expected)
        : base(expected)
    {
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        process = Process.Start(start)!;
    }

    /// <summary>The child's side: answers until standard input ends.</summary>
    public static void Answer(Contender contender)
    {
        while (Console.ReadLine()?.Split(' ') is [var request, .. var words])
        {
            var numbers = Array.ConvertAll(words, word => int.Parse(word, CultureInfo.InvariantCulture));
            Console.WriteLine(request == "scores"
                ? JsonSerializer.Serialize(contender.Scores(numbers[0], numbers[1]))
                : JsonSerializer.Serialize(contender.Time(numbers[0], numbers[1], numbers[2])));
        }
    }

    public override double[] Scores(int batchRows, int batches) => Ask<double[]>($"scores {batchRows} {batches}");

    public override double Time(int batchRows, int firstBatch, int batches) =>
        Ask<double>($"time {batchRows} {firstBatch} {batches}");

    public override void Dispose()
    {
        process.StandardInput.Close();
        process.WaitForExit();
        process.Dispose();
    }

    private T Ask<T>(string request)
    {
        process.StandardInput.WriteLine(request);
        return process.StandardOutput.ReadLine() is { } answer
            ? JsonSerializer.Deserialize<T>(answer)!
            : throw new BenchmarkException($"'{process.StartInfo.FileName}' ended without an answer.");
    }
}
