using Quartz;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Registry;

namespace Serving.Lifecycle.Jobs;

/// <summary>Cron expressions, in UTC: the usual five fields, or Quartz's six or seven.</summary>
public static class CronSchedule
{
    private const int LongestExpression = 256;

    /// <summary>Queues a job for each schedule that is due: one, however many processes call this.</summary>
    public static Task QueueDueAsync(ModelRegistry registry, CancellationToken cancellation)
    {
        var now = DateTimeOffset.UtcNow;
        return registry.Dispatcher.QueueDueAsync(now, expression => Next(expression, now), cancellation);
    }

    /// <returns>Null if it is never due again.</returns>
    public static DateTimeOffset? Next(string expression, DateTimeOffset after)
    {
        try
        {
            var fields = expression.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            var format = fields.Length == 5 ? CronFormat.Unix : CronFormat.Quartz;
            return expression.Length > LongestExpression
                ? throw new FormatException($"It is longer than {LongestExpression} characters")
                : CronExpression.Parse(string.Join(' ', fields), format)
                    .WithTimeZone(TimeZoneInfo.Utc).GetNextValidTimeAfter(after);
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            throw new InvalidInputException(
                $"The schedule {UserText.Quote(expression)} is not a cron expression such as '30 2 * * 1'. " +
                error.Message,
                error);
        }
    }
}
