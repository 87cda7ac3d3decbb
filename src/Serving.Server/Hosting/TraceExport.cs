using System.Diagnostics;
using System.Diagnostics.Tracing;
using System.Globalization;
using OpenTelemetry;
using OpenTelemetry.Exporter;
using Serving.Stores;

namespace Serving.Server.Hosting;

/// <summary>
/// Sends spans by each candidate protocol until one has worked, and from then on by that alone. It logs when spans
/// start to be lost, and when they get through again. The exporter says why only in its event source.
/// </summary>
internal sealed class TraceExport(ILogger logger) : EventListener
{
    private const int LongestCause = 400;

    private readonly Lock exporting = new();
    private readonly Dictionary<Exporter, string?> failures = [];
    private Exporter? chosen;
    private bool hasWarned;
    private volatile string? lastEvent;

    /// <summary>Call for every candidate before any span ends.</summary>
    public BaseProcessor<Activity> CreateProcessor(OtlpExporterOptions options)
    {
        var (exporter, batch) = (new Exporter(options, this), options.BatchExportProcessorOptions);
        failures[exporter] = null;
        return new BatchActivityExportProcessor(
            exporter,
            batch.MaxQueueSize,
            batch.ScheduledDelayMilliseconds,
            batch.ExporterTimeoutMilliseconds,
            batch.MaxExportBatchSize);
    }

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == "OpenTelemetry-Exporter-OpenTelemetryProtocol")
        {
            EnableEvents(eventSource, EventLevel.Warning);
        }
    }

    // An event ends in a stack trace.
    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        var text = string.Format(CultureInfo.InvariantCulture, eventData.Message ?? "", [.. eventData.Payload ?? []]);
        lastEvent = string.Concat(StoreUrl.Redact(text).Split('\n')[0].Trim().Take(LongestCause));
    }

    private void Record(Exporter exporter, ExportResult result)
    {
        if (result == ExportResult.Success)
        {
            if (hasWarned)
            {
                logger.TracesRegained();
            }

            (chosen, hasWarned) = (exporter, false);
            return;
        }

        failures[exporter] = $"By {exporter.Protocol}: {lastEvent ?? "the endpoint refused them."}";
        string?[] causes = chosen is null ? [.. failures.Values] : [failures[chosen]];
        if (!hasWarned && !causes.Contains(null))
        {
            hasWarned = true;
            logger.TracesLost(string.Join(' ', causes));
        }
    }

    private sealed class Exporter(OtlpExporterOptions options, TraceExport export) : OtlpTraceExporter(options)
    {
        public string Protocol { get; } = options.Protocol == OtlpExportProtocol.Grpc ? "grpc" : "http/protobuf";

        public override ExportResult Export(in Batch<Activity> activityBatch)
        {
            lock (export.exporting)
            {
                if (export.chosen is not null && export.chosen != this)
                {
                    return ExportResult.Success;
                }

                export.lastEvent = null;
                var result = base.Export(activityBatch);
                export.Record(this, result);
                return result;
            }
        }
    }
}
