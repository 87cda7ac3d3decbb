using System.Buffers;
using System.IO.Pipelines;
using Grpc.Core;
using Microsoft.AspNetCore.Http.Features;
using Serving.Inference;
using Serving.Server.Grpc;

namespace Serving.Server.Overload;

/// <summary>
/// Charges for a gRPC message while it arrives. The library gathers a whole one before any of our code sees it, and
/// many callers could fill the memory meanwhile.
/// </summary>
internal sealed class MeteredMessages(PipeReader inner, Budget bytes, ServerOptions options)
    : PipeReader, IRequestBodyPipeFeature, IDisposable
{
    private Budget.Lease lease;
    private SequencePosition unreadFrom;
    private BodyPace? pace;

    public PipeReader Reader => this;

    public static void UseOn(IApplicationBuilder application)
    {
        var bytes = application.ApplicationServices.GetRequiredService<Admission>().Bytes;
        var options = application.ApplicationServices.GetRequiredService<ServerOptions>();
        application.Use(next => context =>
        {
            if (GrpcStatus.IsGrpc(context.Request))
            {
                var metered = new MeteredMessages(context.Request.BodyReader, bytes, options);
                context.Response.RegisterForDispose(metered);
                context.Features.Set<IRequestBodyPipeFeature>(metered);
            }

            return next(context);
        });
    }

    public override async ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
    {
        // A stream may be silent between its messages.
        pace ??= lease.Amount > 0 ? new(options.BodyPatience) : null;
        try
        {
            return Charge(await (pace?.ReadAsync(inner, 0, cancellationToken) ?? inner.ReadAsync(cancellationToken)));
        }
        catch (RequestException stalled)
        {
            Dispose();
            throw new RpcException(GrpcStatus.Of(stalled));
        }
    }

    public override bool TryRead(out ReadResult result)
    {
        var hasRead = inner.TryRead(out result);
        result = hasRead ? Charge(result) : result;
        return hasRead;
    }

    public override void AdvanceTo(SequencePosition consumed) => AdvanceTo(consumed, consumed);

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
    {
        inner.AdvanceTo(consumed, examined);
        if (!consumed.Equals(unreadFrom))
        {
            Dispose();
        }
    }

    public override void CancelPendingRead() => inner.CancelPendingRead();

    public override void Complete(Exception? exception = null) => inner.Complete(exception);

    public void Dispose()
    {
        lease.Dispose();
        (lease, pace) = (default, null);
    }

    // The library consumes only whole messages, so what is unread starts with a flag and a length.
    private static long DeclaredLength(ReadOnlySequence<byte> unread)
    {
        var reader = new SequenceReader<byte>(unread);
        return reader.TryRead(out _) && reader.TryReadBigEndian(out int length) ? (uint)length : 0;
    }

    private ReadResult Charge(ReadResult read)
    {
        unreadFrom = read.Buffer.Start;
        try
        {
            var (length, maxBytes) = (DeclaredLength(read.Buffer), options.MaxRequestBytes);
            if (length > maxBytes)
            {
                throw new RequestException(
                    StatusCodes.Status413PayloadTooLarge, Limits.RequestBytes.Exceeded("The message", maxBytes));
            }

            var received = Math.Min(length, read.Buffer.Length);
            lease = received > Admission.MostSmallBytes ? lease.Grow(bytes, received) : lease;
            return read;
        }
        catch (RequestException refusal)
        {
            AdvanceTo(read.Buffer.End);
            throw new RpcException(GrpcStatus.Of(refusal));
        }
    }
}
