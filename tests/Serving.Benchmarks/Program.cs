using System.CommandLine;
using System.Globalization;
using Serving.Benchmarks;
using Serving.Benchmarks.Engines;
using Serving.Benchmarks.Explanations;
using Serving.Benchmarks.Files;
using Serving.Benchmarks.Python;
using Serving.Benchmarks.Tracking;
using Serving.Benchmarks.Training;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;

if (args is ["training", var dataFolder, var python])
{
    using var benchmark = new TrainingBenchmark(dataFolder, python);
    benchmark.Run();
    return 0;
}

if (args is ["wire", .. var wireArguments])
{
    return await Serving.Benchmarks.Wire.WireBenchmark.RunAsync(wireArguments);
}

if (args is [Lineup.ChildCommand, var cache, var model])
{
    Lineup.RunChild(cache, model);
    return 0;
}

if (args is [MatrixChild.Command, var modelFile, var rowsFile])
{
    MatrixChild.Run(modelFile, rowsFile);
    return 0;
}

try
{
    var root = new RootCommand("Measures Serving beside its peers.")
    {
        new EnginesCommand(), new ExplanationsCommand(), new PipelinesCommand(), new ScoreCommand(),
        new SearchCommand(),
    };
    return root.Parse(args).Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
catch (BenchmarkException error)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
