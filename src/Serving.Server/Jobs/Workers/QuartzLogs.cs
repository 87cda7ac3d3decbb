using System.Data.Common;
using System.Net.Sockets;

namespace Serving.Server.Jobs.Workers;

/// <summary>Leaves out Quartz's pages of stack traces about an outage, which the worker reports in a line.</summary>
internal sealed class QuartzLogs(ILoggerFactory logs) : ILoggerProvider
{
    public ILogger CreateLogger(string categoryName) => new Logger(logs.CreateLogger(categoryName));

    public void Dispose()
    {
    }

    private static bool IsOutage(Exception? error) => error is DbException { IsTransient: true } or SocketException
        || (error is not null && IsOutage(error.InnerException));

    private sealed class Logger(ILogger inner) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => inner.BeginScope(state);

        public bool IsEnabled(LogLevel logLevel) => inner.IsEnabled(logLevel);

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter)
        {
            if (!IsOutage(exception))
            {
                inner.Log(logLevel, eventId, state, exception, formatter);
            }
        }
    }
}
