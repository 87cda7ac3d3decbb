using System.Diagnostics;
using System.Reflection;
using System.Runtime.Intrinsics.X86;
using Microsoft.ML;
using Microsoft.ML.OnnxRuntime;
using Serving.Benchmarks.Engines.Contenders;
using Serving.Benchmarks.Engines.Models;
using Serving.Benchmarks.Engines.Peers;

namespace Serving.Benchmarks.Engines;

/// <summary>A library's entry for one model. Its time is the sum of its parts'; with none, it cannot run it.</summary>
internal sealed record Entry(string Name, Contender[] Parts);

/// <summary>Who takes part, and how each is given a model.</summary>
internal sealed class Lineup(ModelCache cache, string xgboost, string python)
{
    public const string Ours = "Serving";
    public const string Narrow = "Serving, AVX-512 off";
    public const string TwoThreads = "Serving, 2 threads";
    public const string OnnxRuntime = "ONNX Runtime";

    /// <summary>The first argument of the child process that scores with AVX-512 off.</summary>
    public const string ChildCommand = "contender";

    private const string XGBoost = "XGBoost";
    private const string LightGbm = "LightGBM";
    private const string MLNet = "ML.NET";
    private const string ScikitLearn = "scikit-learn";

    public static string[] Peers { get; } = [XGBoost, OnnxRuntime, LightGbm, MLNet, ScikitLearn];

    /// <summary>Each peer's name, version and way of being called, and what it cannot run.</summary>
    public string[][] Descriptions { get; } =
    [
        [XGBoost, XGBoostPeer.Use(xgboost), "in-place prediction through the C API", ""],
        [OnnxRuntime, OrtEnv.Instance().GetVersionString(), "`TreeEnsemble`, with bound tensors", ""],
        [LightGbm, LightGbmVersion, "the C API, with its fast call for one row", ""],
        [MLNet, VersionOf(typeof(MLContext)), "a bound row mapper", "splits on a column of category codes"],
        [
            ScikitLearn, Programs.Run(python, "-c", "import sklearn; print(sklearn.__version__)"),
            "`predict_proba`, timed inside Python", "models that it did not train",
        ],
    ];

    // The library has no call that gives its version, so the build records the package's.
    private static string LightGbmVersion => typeof(Lineup).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>().Single(attribute => attribute.Key == LightGbm).Value!;

    public static void RunChild(string folder, string model)
    {
        var workload = new ModelCache(folder, data: null, python: "").Load(model);
        var shape = new double[Workload.RowCount * workload.OutputColumns.Length];
        using var contender = new ServingContender(workload, shape, threads: 1);
        ChildContender.Answer(contender);
    }

    public static Entry[] OursFor(Workload workload, ModelCache cache)
    {
        var expected = workload.Evaluate(workload.OutputColumns);
        var program = Path.Combine(AppContext.BaseDirectory, typeof(Lineup).Assembly.GetName().Name!);
        var child = new ProcessStartInfo(program, [ChildCommand, cache.Folder, workload.Name]);
        child.Environment["DOTNET_EnableAVX512"] = "0";
        return
        [
            new(Ours, [new ServingContender(workload, expected, threads: 1)]),
            new(Narrow, Avx512F.IsSupported ? [new ChildContender(child, expected)] : []),
            new(TwoThreads, [new ServingContender(workload, expected, threads: 2)]),
        ];
    }

    public Entry[] PeersFor(Workload workload)
    {
        var ensembles = Ensemble.AllOf(workload);
        Contender[] Each(Func<Ensemble, Contender> load) => [.. ensembles.Select(load)];
        var pickle = Path.ChangeExtension(workload.File, ".pickle");
        var forest = new ProcessStartInfo(
            python, [Programs.Script("Engines/Peers/forest.py"), pickle, cache.RowsPath(workload.Name)]);
        var hasCategories = ensembles.Any(ensemble => ensemble.HasCategories);
        return
        [
            new(XGBoost, Each(ensemble => Path.GetExtension(workload.File) == ".json"
                ? new XGBoostPeer(File.ReadAllBytes(workload.File), workload.Rows, ensemble.Expected)
                : new XGBoostPeer(XGBoostJson.Of(ensemble), ensemble.Rows, ensemble.Expected))),
            new(OnnxRuntime, Each(ensemble => new OnnxRuntimePeer(ensemble))),
            new(LightGbm, Each(ensemble => new LightGbmPeer(ensemble))),
            new(MLNet, hasCategories ? [] : Each(ensemble => new MLNetPeer(ensemble))),
            new(ScikitLearn, File.Exists(pickle) ? [new ChildContender(forest, ensembles[0].Expected)] : []),
        ];
    }

    private static string VersionOf(Type type) => type.Assembly
        .GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('-', '+')[0];
}
