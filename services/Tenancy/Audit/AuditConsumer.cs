using Microsoft.EntityFrameworkCore;
using Signalbox.Contracts.Audit;
using Signalbox.Persistence.Events;
using Signalbox.Persistence.Stores;
using Signalbox.Tenancy.Store;

namespace Signalbox.Tenancy.Audit;

/// <summary>Stores what the other services have audited. An entry's id is its key, so one that comes again adds nothing.</summary>
internal sealed class AuditConsumer(TenancyStore store, Outbox<TenancyDb> outbox) : DurableConsumer<AuditRecorded, TenancyDb>(outbox)
{
    protected override async Task HandleAsync(AuditRecorded message, CancellationToken cancellation)
    {
        await using var db = store.OpenForAllTenants();
        var ids = message.Entries.Select(entry => entry.Id).ToList();
        var known = await db.AuditEntries.Where(entry => ids.Contains(entry.Id)).Select(entry => entry.Id).ToHashSetAsync(cancellation);
        message.Entries.Where(entry => !known.Contains(entry.Id)).ToList().ForEach(db.Audit);
        await db.SaveChangesAsync(cancellation);

        // Only this column, so that nothing written here can undo an admin's change.
        await db.RunForEachAsync(
            "UPDATE api_keys SET last_used_at = $2 WHERE id = $1 AND (last_used_at IS NULL OR last_used_at < $2)",
            message.KeysUsed?.OrderBy(use => use.Key).Select(use => new object?[] { use.Key, use.Value }) ?? [],
            cancellation);
    }
}
