using System.Data.Common;

namespace Serving.Registry.Database;

internal enum Access
{
    /// <summary>Reads in standard SQL. All of its queries see the database as it was at one moment.</summary>
    PlainRead,

    /// <summary>The same, for EF's queries.</summary>
    Read,

    /// <summary>No other writer runs meanwhile, in any process, so what it reads still holds when it commits.</summary>
    Write,

    /// <summary>As a write, but the tables may not exist yet.</summary>
    Migrate,
}

/// <summary>What differs between databases: connections, locking, and what their errors mean.</summary>
internal abstract class DatabaseProvider : IDisposable
{
    /// <summary>Where it is, for messages. It holds no password.</summary>
    public abstract string Name { get; }

    /// <summary>Listed by hand, since a search of the assembly would load every database's driver.</summary>
    public abstract IReadOnlyList<Type> MigrationTypes { get; }

    /// <summary>Whether its text can have the character NUL in it.</summary>
    public virtual bool HoldsNul => true;

    public abstract Task<Transaction> BeginAsync(Access access, CancellationToken cancellation);

    public abstract RegistryContext CreateContext(DbConnection connection);

    public abstract bool HasTable(DbTransaction transaction, string name);

    /// <summary>Called once the schema is known to be one that this release may use.</summary>
    public virtual void Prepare()
    {
    }

    /// <summary>Called after rows were inserted with their keys, so that later rows get higher ones.</summary>
    public virtual void SkipUsedKeys(DbTransaction transaction, string table, string column)
    {
    }

    /// <summary>Lets a writer keep its lock while it waits for something else than the database.</summary>
    public virtual void AllowLongPauses(DbTransaction transaction)
    {
    }

    /// <summary>Whether the work changed nothing, and may succeed if it is run again at once.</summary>
    public abstract bool IsBusy(Exception error);

    /// <summary>Null if the error is not the database's.</summary>
    public abstract RegistryException? Explain(Exception error);

    public abstract void Dispose();
}
