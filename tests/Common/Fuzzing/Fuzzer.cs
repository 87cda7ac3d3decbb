using System.Globalization;

namespace Serving.Tests;

/// <summary>Makes a changed copy of a sample.</summary>
internal delegate byte[] Mutation(byte[] sample, Random random);

/// <summary>
/// Feeds a parser mutated samples. It must give a result or its own error, and must neither hang nor take much memory.
/// SERVING_LONG_TESTS=1 runs 300 times the cases, from a new seed unless SERVING_FUZZ_SEED gives one.
/// </summary>
/// <param name="QuickCases">The number of cases in an ordinary run.</param>
internal sealed record Fuzzer(int QuickCases, Mutation Mutate)
{
    private const long MostBytesAllocated = 256L << 20;
    private const int MostFaultsShown = 10;

    // The smallest stack that .NET gives a thread on any platform.
    private const int StackBytes = 1 << 20;

    // Only keeps a hang from being endless.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public static int Seed { get; } = ChooseSeed();

    public static bool RunsLong => Environment.GetEnvironmentVariable("SERVING_LONG_TESTS") == "1";

    /// <summary>The count of the bytes that have been allocated where the parser runs.</summary>
    public Func<long> Allocated { get; init; } = GC.GetAllocatedBytesForCurrentThread;

    /// <typeparam name="TRefusal">The parser's own error, which no sample may cause.</typeparam>
    public void Run<TRefusal>(IReadOnlyList<byte[]> samples, Action<byte[]> parse)
        where TRefusal : Exception
    {
        Assert.All(samples, parse);
        var tally = new Tally();
        var worker = new Thread(() => RunCases<TRefusal>(samples, parse, tally), StackBytes) { IsBackground = true };
        worker.Start();
        for (var done = 0; !worker.Join(Patience); done = tally.Cases)
        {
            if (tally.Cases == done)
            {
                Assert.Fail(Describe(done, tally.Current, "It does not end."));
            }
        }

        TestContext.Current.TestOutputHelper?.WriteLine(
            $"Seed {Seed}: {tally.Cases} cases, {tally.Refused} refused, {tally.Faults.Count} kinds of fault.");
        Assert.True(tally.Faults.Count == 0, string.Join("\n\n", tally.Faults.Values.Take(MostFaultsShown)));
        Assert.InRange(tally.Refused, 1, tally.Cases - 1);
    }

    private static int ChooseSeed()
    {
        var given = Environment.GetEnvironmentVariable("SERVING_FUZZ_SEED");
        var seed = given is not null ? int.Parse(given, CultureInfo.InvariantCulture)
            : RunsLong ? Random.Shared.Next()
            : 1;
        if (RunsLong)
        {
            // Said first, since a stack overflow ends the process.
            Console.Error.WriteLine($"SERVING_FUZZ_SEED={seed}");
        }

        return seed;
    }

    private static string Describe(int index, byte[] input, object fault)
    {
        var path = Path.Combine(Directory.CreateTempSubdirectory("serving-fuzz-").FullName, "input");
        File.WriteAllBytes(path, input);
        return $"Case {index} of SERVING_FUZZ_SEED={Seed}, saved as {path}: {fault}";
    }

    private void RunCases<TRefusal>(IReadOnlyList<byte[]> samples, Action<byte[]> parse, Tally tally)
    {
        var random = new Random(Seed);
        for (; tally.Cases < QuickCases * (RunsLong ? 300 : 1); tally.Cases++)
        {
            var error = Record.Exception(() =>
            {
                tally.Current = samples[tally.Cases % samples.Count];
                do
                {
                    tally.Current = Mutate(tally.Current, random);
                }
                while (random.Next(3) == 0);

                ParseWithinMemory(parse, tally.Current);
            });
            if (error is TRefusal)
            {
                tally.Refused++;
            }
            else if (error is not null && $"{error.GetType()}{error.StackTrace}" is var kind
                && !tally.Faults.ContainsKey(kind))
            {
                tally.Faults[kind] = Describe(tally.Cases, tally.Current, error);
            }
        }
    }

    private void ParseWithinMemory(Action<byte[]> parse, byte[] input)
    {
        var before = Allocated();
        try
        {
            parse(input);
        }
        finally
        {
            var bytes = Allocated() - before;
            Assert.True(bytes <= MostBytesAllocated, $"An input of {input.Length} bytes allocated {bytes}.");
        }
    }

    private sealed class Tally
    {
        public int Cases { get; set; }

        public int Refused { get; set; }

        public byte[] Current { get; set; } = [];

        public Dictionary<string, string> Faults { get; } = [];
    }
}
