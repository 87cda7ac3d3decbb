using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Serving.Benchmarks;
using Serving.Benchmarks.Training;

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

// In one process, so that every contender scores the very same trained model.
var configuration = DefaultConfig.Instance
    .AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithWarmupCount(5).WithIterationCount(15))
    .AddDiagnoser(MemoryDiagnoser.Default);
var summaries = BenchmarkSwitcher.FromAssembly(typeof(BoostedModel).Assembly)
    .Run(args.Length > 0 ? args : ["--filter", "*"], configuration);
return summaries.All(summary => summary.Reports.All(report => report.Success)) ? 0 : 1;
