using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.Metrics;

namespace Serving.Server.Scoring;

/// <summary>An HTTP request whose body is rows. It owns the writer of its reply.</summary>
internal abstract class RowsCall<TReply>(HttpContext context, ServerOptions options, TReply reply)
    : IScoringCall, IDisposable
    where TReply : ReplyParts
{
    public abstract Protocol Protocol { get; }

    public PooledBytes Request => Body;

    public bool MayBeCompressed => Body.IsBinary;

    protected HttpContext Context => context;

    protected ServerOptions Options { get; } = options;

    protected RowsBody Body { get; } = new(options);

    protected TReply Reply => reply;

    public abstract ValueTask<ScoringTarget> ReceiveAsync();

    public abstract Batch Decode(InputSchema schema);

    public bool Encode(Answer answer) => reply.WritePart(answer);

    public async ValueTask SendPartAsync() => await context.Response.BodyWriter.FlushAsync(context.RequestAborted);

    public RowsDecoder DetachDecoder() => Body.DecodeCopy;

    public void Dispose()
    {
        Body.Dispose();
        reply.Dispose();
    }
}
