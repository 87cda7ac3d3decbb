using System.Data;
using System.Data.Common;
using System.Net.Sockets;
using System.Text;
using Npgsql;
using Polly;
using Polly.CircuitBreaker;
using Polly.Retry;

namespace Serving.Registry.Database.Postgres;

internal sealed class PostgresProvider : DatabaseProvider
{
    // A writer that freezes, or whose network is cut, must not hold the lock for long.
    private const string WriterLimits =
        "SET LOCAL lock_timeout = '20s'; SET LOCAL idle_in_transaction_session_timeout = '15s'";

    private readonly NpgsqlDataSource source;

    // Only the start of a transaction is tried again: a commit whose answer was lost may have taken effect.
    private readonly ResiliencePipeline starting = new ResiliencePipelineBuilder()
        .AddRetry(new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<Exception>(error => IsOutage(error) && !TimedOut(error)),
            MaxRetryAttempts = 2,
            Delay = TimeSpan.FromMilliseconds(50),
            UseJitter = true,
        })
        .AddCircuitBreaker(new CircuitBreakerStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<Exception>(IsOutage),
            FailureRatio = 0.9,
            MinimumThroughput = 5,
            BreakDuration = TimeSpan.FromSeconds(1),
        })
        .Build();

    public PostgresProvider(string address)
    {
        var settings = PostgresAddress.Parse(address);
        Name = PostgresAddress.NameOf(settings);
        source = NpgsqlDataSource.Create(settings);
    }

    public override string Name { get; }

    public override bool HoldsNul => false;

    public override IReadOnlyList<Type> MigrationTypes => [typeof(Migrations.Initial)];

    public override async Task<Transaction> BeginAsync(Access access, CancellationToken cancellation) =>
        await starting.ExecuteAsync(async token => await TryBeginAsync(access, token), cancellation);

    public override RegistryContext CreateContext(DbConnection connection) => new PostgresContext(connection);

    public override bool HasTable(DbTransaction transaction, string name) => transaction.Query(
        $"SELECT 1 FROM pg_tables WHERE schemaname = current_schema() AND tablename = '{name}'", _ => true).Count > 0;

    public override void SkipUsedKeys(DbTransaction transaction, string table, string column) => transaction.Execute(
        $"""SELECT setval(pg_get_serial_sequence('"{table}"', '{column}'), MAX("{column}")) FROM "{table}" """);

    public override void AllowLongPauses(DbTransaction transaction) =>
        transaction.Execute("SET LOCAL idle_in_transaction_session_timeout = 0");

    public override bool IsBusy(Exception error) => false;

    public override RegistryException? Explain(Exception error) => CauseOf(error) switch
    {
        null => null,
        EncoderFallbackException or PostgresException { SqlState: PostgresErrorCodes.CharacterNotInRepertoire } =>
            RegistryException.Invalid("PostgreSQL cannot hold text with a NUL or half a character in it. Remove that."),
        PostgresException { SqlState: PostgresErrorCodes.ProgramLimitExceeded } =>
            RegistryException.Invalid("A name or path is too long for PostgreSQL's index. Use a shorter one."),
        var cause => new RegistryException(
            RegistryFailure.Unavailable,
            $"Cannot use the database {Name}. {string.Join(": ", Reasons(cause).Distinct())}. " +
            $"Check that it is running, and what {RegistryLocation.DatabaseVariable} or --database says.",
            cause),
    };

    public override void Dispose() => source.Dispose();

    private static Exception? CauseOf(Exception? error) =>
        error is null or NpgsqlException or EncoderFallbackException or SocketException
            ? error
            : error is RegistryException ? null : CauseOf(error.InnerException);

    // Why TLS failed, or each of several hosts, is said only by the inner errors.
    private static IEnumerable<string> Reasons(Exception? error) => error switch
    {
        null => [],
        AggregateException several => several.InnerExceptions.SelectMany(Reasons),
        _ => Reasons(error.InnerException)
            .Prepend(error.Message.Replace(" Check inner exception for more details.", "").TrimEnd('.')),
    };

    private static bool IsOutage(Exception error) =>
        error is (NpgsqlException { IsTransient: true } or SocketException)
            and not PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable };

    private static bool TimedOut(Exception error) => error.InnerException is TimeoutException;

    // A statement is sent at once, so that a pooled connection which has died is found here.
    private static string FirstStatement(Access access) => access switch
    {
        Access.Write => $"""{WriterLimits}; SELECT 1 FROM "Revision" FOR UPDATE""",
        Access.Migrate => "SELECT pg_advisory_xact_lock(hashtext('serving migrations in ' || current_schema()))",
        _ => "SET TRANSACTION READ ONLY",
    };

    private async Task<Transaction> TryBeginAsync(Access access, CancellationToken cancellation)
    {
        var connection = await source.OpenConnectionAsync(cancellation);
        try
        {
            // A writer must see what was committed while it waited for the lock.
            var reads = access is Access.PlainRead or Access.Read;
            var transaction = await connection.BeginTransactionAsync(
                reads ? IsolationLevel.RepeatableRead : IsolationLevel.ReadCommitted, cancellation);
            await using var first = transaction.Command(FirstStatement(access));
            first.CommandTimeout = reads ? connection.ConnectionTimeout : first.CommandTimeout;
            await first.ExecuteNonQueryAsync(cancellation);
            return new Transaction(connection, transaction);
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }
}
