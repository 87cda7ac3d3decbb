using System.Runtime.InteropServices;
using Serving.Benchmarks.Engines.Contenders;
using Serving.Benchmarks.Engines.Models;

namespace Serving.Benchmarks.Engines.Peers;

/// <summary>LightGBM's C API: its prepared call for one row, and its matrix call for more.</summary>
internal sealed class LightGbmPeer : LocalContender
{
    private const string Library = "lib_lightgbm";
    private const int Floats = 0;
    private const int RowMajor = 1;
    private const int Transformed = 0;
    private const int AllRounds = -1;

    private static readonly byte[] Settings = CText.Of("num_threads=1 verbosity=-1");

    private readonly Ensemble ensemble;
    private readonly double[] scores;
    private readonly nint booster;
    private readonly nint oneRow;

    public LightGbmPeer(Ensemble ensemble)
        : base(ensemble.Expected)
    {
        this.ensemble = ensemble;
        scores = new double[ensemble.Expected.Length];
        Check(Load(CText.Of(LightGbmText.Of(ensemble)), out _, out booster));
        Check(PrepareOneRow(booster, Transformed, 0, AllRounds, Floats, ensemble.Width, Settings, out oneRow));
    }

    public override void Dispose()
    {
        Check(FreeOneRow(oneRow));
        Check(Free(booster));
    }

    protected override void Score(int firstRow, int count, Span<double> copy)
    {
        var width = ensemble.Width;
        ref var rows = ref ensemble.Rows[firstRow * width];
        Check(count == 1
            ? PredictOneRow(oneRow, ref rows, out _, ref scores[0])
            : Predict(
                booster, ref rows, Floats, count, width, RowMajor, Transformed, 0, AllRounds, Settings, out _,
                ref scores[0]));
        scores.AsSpan(0, copy.Length).CopyTo(copy);
    }

    private static void Check(int status)
    {
        if (status != 0)
        {
            throw new BenchmarkException($"LightGBM failed: {Marshal.PtrToStringUTF8(LastError())}");
        }
    }

    [DllImport(Library, EntryPoint = "LGBM_GetLastError")]
    private static extern nint LastError();

    [DllImport(Library, EntryPoint = "LGBM_BoosterLoadModelFromString")]
    private static extern int Load(byte[] text, out int rounds, out nint booster);

    [DllImport(Library, EntryPoint = "LGBM_BoosterPredictForMatSingleRowFastInit")]
    private static extern int PrepareOneRow(
        nint booster, int kind, int firstRound, int rounds, int type, int width, byte[] settings, out nint oneRow);

    [DllImport(Library, EntryPoint = "LGBM_BoosterPredictForMatSingleRowFast")]
    private static extern int PredictOneRow(nint oneRow, ref float row, out long length, ref double scores);

    [DllImport(Library, EntryPoint = "LGBM_BoosterPredictForMat")]
    private static extern int Predict(
        nint booster, ref float rows, int type, int count, int width, int order, int kind, int firstRound, int rounds,
        byte[] settings, out long length, ref double scores);

    [DllImport(Library, EntryPoint = "LGBM_FastConfigFree")]
    private static extern int FreeOneRow(nint oneRow);

    [DllImport(Library, EntryPoint = "LGBM_BoosterFree")]
    private static extern int Free(nint booster);
}
