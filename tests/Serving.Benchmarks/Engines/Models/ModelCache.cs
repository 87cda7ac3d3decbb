using System.Runtime.InteropServices;
using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Files;
using Serving.Tables;
using Serving.Training;

namespace Serving.Benchmarks.Engines.Models;

/// <summary>A folder of the benchmark's models and rows. Each is trained when it is first asked for.</summary>
/// <param name="data">The folder that holds bank.csv, on which our own models are trained.</param>
internal sealed class ModelCache(string folder, string? data, string python)
{
    private static readonly Dictionary<string, Algorithm> Own = new()
    {
        ["own-forest"] = Algorithm.Forest,
        ["own-stack"] = Algorithm.Stack,
    };

    public static string[] Names { get; } =
        ["boosted-6", "boosted-15", "boosted-10", "forest", "classes-10", "categories", .. Own.Keys];

    public string Folder => folder;

    public bool CanLoad(string name) => !Own.ContainsKey(name) || data is not null || File.Exists(RowsPath(name));

    public string RowsPath(string name) => Path.Combine(folder, $"{name}.rows.f32");

    public Workload Load(string name)
    {
        var extension = Own.ContainsKey(name) ? ModelFile.Extension : name == "forest" ? ".txt" : ".json";
        var file = Path.Combine(folder, name + extension);

        // The rows are written last, so a training that was interrupted starts again.
        if (!File.Exists(RowsPath(name)))
        {
            Console.Error.WriteLine($"Training {name}");
            Directory.CreateDirectory(folder);
            Train(name, file);
        }

        var rows = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(RowsPath(name)).AsSpan()).ToArray();
        return new Workload(name, file, ModelImporter.Import(File.ReadAllBytes(file)).Model, rows);
    }

    private void Train(string name, string file)
    {
        if (!Own.TryGetValue(name, out var algorithm))
        {
            Programs.Run(python, Programs.Script("Engines/Models/train.py"), name, folder);
            return;
        }

        var path = Path.Combine(data!, "bank.csv");
        var options = new TrainingOptions { Target = "y", Algorithm = algorithm, Reports = false };
        var model = Trainer.Train(TableFile.Read(path), options).Model;
        File.WriteAllBytes(file, ModelFile.Write(model));
        File.WriteAllBytes(RowsPath(name), MemoryMarshal.AsBytes(DrawRows(path, model).AsSpan()));
    }

    // The file is in order of time, so its neighbouring rows are alike.
    private static float[] DrawRows(string path, Model model)
    {
        using var reader = BatchReader.Open(path, model.Schema, new TableOptions());
        using var batch = new Batch(model.Schema);
        reader.Read(batch, int.MaxValue);
        int[] order = [.. Enumerable.Range(0, batch.RowCount)];
        new Random(1).Shuffle(order);
        var fields = Enumerable.Range(0, model.Schema.Fields.Length);
        var drawn = order[..Workload.RowCount];
        return [.. drawn.SelectMany(row => fields.Select(field => (float)batch.Column(field)[row]))];
    }
}
