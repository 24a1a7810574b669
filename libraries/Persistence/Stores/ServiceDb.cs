using Microsoft.EntityFrameworkCore;
using Signalbox.Contracts.Audit;
using Signalbox.Contracts.Notices;
using Signalbox.Persistence.Audit;
using Signalbox.Persistence.Events;

namespace Signalbox.Persistence.Stores;

/// <summary>One service's tables, with its outbox.</summary>
/// <param name="service">Prefixes the shared tables, so that all services can live in one database.</param>
public abstract class ServiceDb(DbContextOptions options, string service) : TenantDb(options)
{
    public DbSet<OutboxMessage> Outbox => Set<OutboxMessage>();

    /// <summary>Adds the entry to the unsaved changes.</summary>
    public virtual void Audit(AuditEntry entry) => Outbox.Add(OutboxMessage.For(new AuditRecorded([entry]), entry.At));

    /// <summary>Adds the notice to the unsaved changes.</summary>
    public void Tell(Notice notice) => Outbox.Add(OutboxMessage.For(notice, notice.At));

    /// <summary>An admin's first change commits together with its audit entry.</summary>
    public override Task<int> SaveChangesAsync(bool acceptAllChangesOnSuccess, CancellationToken cancellationToken = default)
    {
        if (AdminAction.Take() is { } entry)
        {
            Audit(entry);
        }

        return base.SaveChangesAsync(acceptAllChangesOnSuccess, cancellationToken);
    }

    /// <summary>Asks without EF's query pipeline, which costs an idle service more than all else, at its start and at each poll.</summary>
    internal async Task<bool> IsOutboxEmptyAsync(CancellationToken cancellation)
    {
        await Database.OpenConnectionAsync(cancellation);
        try
        {
            await using var command = Database.GetDbConnection().CreateCommand();
            command.CommandText = $"SELECT 1 FROM {service}_outbox LIMIT 1";
            return await command.ExecuteScalarAsync(cancellation) is null;
        }
        finally
        {
            await Database.CloseConnectionAsync();
        }
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);
        modelBuilder.Entity<OutboxMessage>().ToTable($"{service}_outbox");
    }
}
