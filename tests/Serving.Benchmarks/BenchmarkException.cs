namespace Serving.Benchmarks;

/// <summary>Stops a benchmark whose figures would mean nothing.</summary>
internal sealed class BenchmarkException(string message) : Exception(message);
