using System.Text;
using Microsoft.ML;
using Microsoft.ML.Data;
using Serving.Benchmarks.Engines.Contenders;
using Serving.Benchmarks.Engines.Models;
using Serving.Inference.Steps;

namespace Serving.Benchmarks.Engines.Peers;

/// <summary>
/// ML.NET's own tree evaluator, into which it loads a LightGBM file. One row mapper stays bound to an endless input
/// and computes only the column that is read: a <c>PredictionEngine</c> does the same work, and more around it.
/// </summary>
internal sealed class MLNetPeer : LocalContender
{
    private const string Features = nameof(InputRow.Features);

    private readonly Ensemble ensemble;
    private readonly InputRow input;
    private readonly DataViewRowCursor cursor;
    private readonly DataViewRow output;
    private readonly Action read;
    private readonly float[] scores;

    public MLNetPeer(Ensemble ensemble)
        : base(ensemble.Expected)
    {
        this.ensemble = ensemble;
        input = new InputRow { Features = new float[ensemble.Width] };
        scores = new float[ensemble.Outputs];
        var context = new MLContext();
        var schema = SchemaDefinition.Create(typeof(InputRow));
        schema[Features].ColumnType = new VectorDataViewType(NumberDataViewType.Single, ensemble.Width);
        var rows = context.Data.LoadFromEnumerable(Endless(), schema);
        var model = Trainer(context, ensemble).Fit(context.Data.LoadFromEnumerable([input], schema));
        var mapper = model.GetRowToRowMapper(rows.Schema);
        var column = mapper.OutputSchema[ensemble.Link == Link.Logistic ? "Probability" : "Score"];
        cursor = rows.GetRowCursor(rows.Schema);
        output = mapper.GetRow(cursor, [column]);
        read = ReaderOf(column);
    }

    public override void Dispose()
    {
        output.Dispose();
        cursor.Dispose();
    }

    protected override void Score(int firstRow, int count, Span<double> copy)
    {
        for (var row = 0; row < count; row++)
        {
            ensemble.Slice(firstRow + row, 1).CopyTo(input.Features);
            cursor.MoveNext();
            read();
            Widen(scores, copy.IsEmpty ? [] : copy.Slice(row * scores.Length, scores.Length));
        }
    }

    private static IEstimator<ITransformer> Trainer(MLContext context, Ensemble ensemble)
    {
        var file = new MemoryStream(Encoding.UTF8.GetBytes(LightGbmText.Of(ensemble)));
        return ensemble.Link switch
        {
            Link.Logistic => context.BinaryClassification.Trainers.LightGbm(file, Features),
            Link.Softmax => context.MulticlassClassification.Trainers.LightGbm(file, Features),
            _ => context.Regression.Trainers.LightGbm(file, Features),
        };
    }

    private Action ReaderOf(DataViewSchema.Column column)
    {
        if (scores.Length == 1)
        {
            var getScore = output.GetGetter<float>(column);
            return () => getScore(ref scores[0]);
        }

        var getScores = output.GetGetter<VBuffer<float>>(column);
        var buffer = default(VBuffer<float>);
        return () =>
        {
            getScores(ref buffer);
            buffer.CopyTo(scores);
        };
    }

    private IEnumerable<InputRow> Endless()
    {
        while (true)
        {
            yield return input;
        }
    }

    private sealed class InputRow
    {
        public float[] Features { get; set; } = [];
    }
}
