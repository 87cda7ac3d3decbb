using System.Runtime.InteropServices;
using Serving.Benchmarks.Engines.Contenders;
using Serving.Benchmarks.Engines.Models;
using Serving.Inference.Files;

namespace Serving.Benchmarks.Python;

/// <summary>The .NET side of in_process.py, which takes turns with it as with any child contender.</summary>
internal static class MatrixChild
{
    public const string Command = "score-matrix";

    public static void Run(string modelFile, string rowsFile)
    {
        var rows = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(rowsFile)).ToArray();
        var workload = new Workload("", modelFile, ModelFile.Read(File.ReadAllBytes(modelFile)), rows);
        using var contender = new ServingContender(workload, workload.Evaluate(workload.OutputColumns), threads: 1);
        ChildContender.Answer(contender);
    }
}
