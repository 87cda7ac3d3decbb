using System.Runtime.InteropServices;
using Serving.Benchmarks.Engines.Contenders;
using Serving.Benchmarks.Engines.Models;

namespace Serving.Benchmarks.Engines.Peers;

/// <summary>XGBoost's in-place prediction through its C API, with the proxy matrix and arguments made once.</summary>
internal sealed class XGBoostPeer : LocalContender
{
    private const string Library = "xgboost";

    private static readonly byte[] Settings = CText.Of("""
        {"type":0,"training":false,"iteration_begin":0,"iteration_end":0,"strict_shape":false,"missing":NaN,
         "cache_id":0}
        """);

    private readonly Dictionary<(int FirstRow, int Count), byte[]> descriptions = [];
    private readonly float[] rows;
    private readonly nint booster;
    private readonly nint proxy;

    public XGBoostPeer(byte[] model, float[] rows, double[] expected)
        : base(expected)
    {
        this.rows = GC.AllocateArray<float>(rows.Length, pinned: true);
        rows.CopyTo(this.rows, 0);
        Check(Create(0, 0, out booster));
        Check(Load(booster, model, (ulong)model.Length));
        Check(Set(booster, CText.Of("nthread"), CText.Of("1")));
        Check(CreateProxy(out proxy));
    }

    /// <summary>Loads the library that every instance calls, and returns its version.</summary>
    public static string Use(string path)
    {
        if (!NativeLibrary.TryLoad(path, out var library))
        {
            throw new BenchmarkException($"Cannot load '{path}'. Give --xgboost the path of libxgboost.so.");
        }

        NativeLibrary.SetDllImportResolver(typeof(XGBoostPeer).Assembly, (name, _, _) => name == Library ? library : 0);
        Version(out var major, out var minor, out var patch);
        return $"{major}.{minor}.{patch}";
    }

    public override double Time(int batchRows, int firstBatch, int batches)
    {
        for (var batch = firstBatch; batch < firstBatch + batches; batch++)
        {
            Describe(batch % (Workload.RowCount / batchRows) * batchRows, batchRows);
        }

        return base.Time(batchRows, firstBatch, batches);
    }

    public override void Dispose()
    {
        Check(FreeProxy(proxy));
        Check(Free(booster));
    }

    protected override void Score(int firstRow, int count, Span<double> copy)
    {
        Check(Predict(booster, Describe(firstRow, count), Settings, proxy, out _, out _, out var results));
        if (!copy.IsEmpty)
        {
            var scores = new float[copy.Length];
            Marshal.Copy(results, scores, 0, scores.Length);
            Widen(scores, copy);
        }
    }

    // NumPy's array interface.
    private byte[] Describe(int firstRow, int count)
    {
        if (descriptions.TryGetValue((firstRow, count), out var description))
        {
            return description;
        }

        var width = rows.Length / Workload.RowCount;
        var address = Marshal.UnsafeAddrOfPinnedArrayElement(rows, firstRow * width);
        return descriptions[(firstRow, count)] =
            CText.Of($$"""{"data":[{{address}},true],"shape":[{{count}},{{width}}],"typestr":"<f4","version":3}""");
    }

    private static void Check(int status)
    {
        if (status != 0)
        {
            throw new BenchmarkException($"XGBoost failed: {Marshal.PtrToStringUTF8(LastError())}");
        }
    }

    [DllImport(Library, EntryPoint = "XGBGetLastError")]
    private static extern nint LastError();

    [DllImport(Library, EntryPoint = "XGBoostVersion")]
    private static extern void Version(out int major, out int minor, out int patch);

    [DllImport(Library, EntryPoint = "XGBoosterCreate")]
    private static extern int Create(nint matrices, ulong count, out nint booster);

    [DllImport(Library, EntryPoint = "XGBoosterLoadModelFromBuffer")]
    private static extern int Load(nint booster, byte[] model, ulong length);

    [DllImport(Library, EntryPoint = "XGBoosterSetParam")]
    private static extern int Set(nint booster, byte[] name, byte[] value);

    [DllImport(Library, EntryPoint = "XGProxyDMatrixCreate")]
    private static extern int CreateProxy(out nint proxy);

    [DllImport(Library, EntryPoint = "XGBoosterPredictFromDense")]
    private static extern int Predict(
        nint booster, byte[] rows, byte[] settings, nint proxy, out nint shape, out ulong dimensions, out nint results);

    [DllImport(Library, EntryPoint = "XGDMatrixFree")]
    private static extern int FreeProxy(nint proxy);

    [DllImport(Library, EntryPoint = "XGBoosterFree")]
    private static extern int Free(nint booster);
}
