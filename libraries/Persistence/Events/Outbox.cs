using System.Diagnostics;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Signalbox.Contracts;
using Signalbox.Persistence.Stores;

namespace Signalbox.Persistence.Events;

/// <summary>An event that is handed to its one consumer and not to the broker, so that its delivery means that it has been handled.</summary>
public sealed record DirectDelivery(Type Event, EventPublisher Deliver);

/// <summary>
/// Stores an event in the same transaction as the change that it reports, then delivers it at least once.
/// A message is removed only after delivery; one that fails is put back for later and does not hold up the rest.
/// </summary>
public sealed partial class Outbox<TDb>(IDbContextFactory<TDb> databases, EventPublisher publish, IEnumerable<DirectDelivery> direct, TimeProvider clock, ILogger<Outbox<TDb>> logger)
    : BackgroundService
    where TDb : ServiceDb
{
    private const int PageSize = 16;
    private const int MaxBackoffSeconds = 15, SetAsideSeconds = 3600, AttemptsBeforeSetAside = 5;
    private static readonly TimeSpan s_pollInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan s_publishTimeout = TimeSpan.FromSeconds(30);
    private static readonly string[] s_columns = ["id", "type", "payload", "due_at", "attempts", "is_set_aside", "last_error"];

    private readonly Wakeup _wakeup = new(clock);

    private DateTime Now => clock.GetUtcNow().UtcDateTime;

    /// <summary>Adds the event to the context's unsaved changes.</summary>
    public void Add(TDb db, object message) => db.Outbox.Add(OutboxMessage.For(message, Now));

    /// <summary>Call after the commit, to deliver now and not at the next poll.</summary>
    public void Wake() => _wakeup.Wake();

    /// <summary>Stores an event that reports no change of this database. The same id is stored once.</summary>
    /// <param name="rejection">Why its consumer cannot take it, if it is to be set aside.</param>
    public async Task KeepAsync(Guid id, object message, Exception? rejection, CancellationToken cancellation)
    {
        var row = OutboxMessage.For(message, Now.AddSeconds(rejection is null ? 1 : SetAsideSeconds));
        await using var db = await databases.CreateDbContextAsync(cancellation);
        await db.InsertMissingAsync(
            db.Outbox.EntityType.GetTableName()!, s_columns, [[id, row.Type, row.Payload, row.DueAt, 0, rejection is not null, rejection is null ? null : CauseOf(rejection)]], cancellation);
    }

    /// <summary>Delivers every waiting event of a kind now, but for those that are set aside.</summary>
    /// <returns>False if one could not be delivered.</returns>
    public async Task<bool> FlushAsync<TEvent>(CancellationToken cancellation)
    {
        await using var db = await databases.CreateDbContextAsync(cancellation);
        if (await db.IsOutboxEmptyAsync(cancellation))
        {
            return true;
        }

        var type = typeof(TEvent).FullName;
        foreach (var id in await db.Outbox.Where(row => row.Type == type && !row.IsSetAside).OrderBy(row => row.Id).Select(row => row.Id).ToListAsync(cancellation))
        {
            if (await db.Outbox.AsNoTracking().SingleOrDefaultAsync(row => row.Id == id, cancellation) is { } message && !await TryDeliverAsync(db, message, cancellation))
            {
                return false;
            }
        }

        return true;
    }

    /// <returns>Whether it was delivered, and so removed.</returns>
    internal async Task<bool> TryDeliverAsync(TDb db, OutboxMessage message, CancellationToken cancellation)
    {
        var stored = db.Outbox.Where(row => row.Id == message.Id);
        Activity? span = null;
        try
        {
            span = message.StartDelivery();
            using var timeout = new CancellationTokenSource(s_publishTimeout, clock);
            using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
            var type = typeof(IBroadcast).Assembly.GetType(message.Type, throwOnError: true)!;
            await (direct.FirstOrDefault(delivery => delivery.Event == type)?.Deliver ?? publish)(JsonSerializer.Deserialize(message.Payload, type)!, message.Id, either.Token);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            var (attempts, cause) = (message.Attempts + 1, CauseOf(error));
            var isSetAside = message.IsSetAside || (attempts >= AttemptsBeforeSetAside && !Outage.Explains(error));
            var dueAt = Now.AddSeconds(isSetAside ? SetAsideSeconds : Math.Min(MaxBackoffSeconds, Math.Pow(2, message.Attempts)));
            span?.SetStatus(ActivityStatusCode.Error).SetTag("error.type", error.GetBaseException().GetType().FullName);
            LogUndelivered(message.Type, message.Id, isSetAside ? "is set aside" : "will be tried again", cause);
            await stored.ExecuteUpdateAsync(
                set => set.SetProperty(row => row.DueAt, dueAt).SetProperty(row => row.Attempts, attempts).SetProperty(row => row.IsSetAside, isSetAside).SetProperty(row => row.LastError, cause), cancellation);
            return false;
        }
        finally
        {
            span?.Dispose();
        }

        await stored.ExecuteDeleteAsync(cancellation);
        return true;
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            try
            {
                while (await DeliverPageAsync(stoppingToken) == PageSize)
                {
                }
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogUnreadable(error.GetBaseException().Message);
            }

            await _wakeup.WaitAsync(s_pollInterval, stoppingToken);
        }
    }

    private static string CauseOf(Exception error) => error.GetBaseException().Message.Replace('\0', ' ') is var text && text.Length > 500 ? text[..500] : text;

    private async Task<int> DeliverPageAsync(CancellationToken cancellation)
    {
        await using var db = await databases.CreateDbContextAsync(cancellation);
        if (await db.IsOutboxEmptyAsync(cancellation))
        {
            return 0;
        }

        var now = Now;
        var due = await db.Outbox.AsNoTracking().Where(message => message.DueAt <= now).OrderBy(message => message.DueAt).Take(PageSize).ToListAsync(cancellation);
        foreach (var message in due)
        {
            await TryDeliverAsync(db, message, cancellation);
        }

        return due.Count;
    }

    [LoggerMessage(LogLevel.Warning, "The outbox cannot be read: {Cause}")]
    private partial void LogUnreadable(string cause);

    [LoggerMessage(LogLevel.Warning, "{Type} {Id} was not delivered and {Fate}: {Cause}")]
    private partial void LogUndelivered(string type, Guid id, string fate, string cause);
}
