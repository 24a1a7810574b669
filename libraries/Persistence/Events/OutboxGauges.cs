using System.Diagnostics.Metrics;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Hosting;
using Signalbox.Persistence.Stores;

namespace Signalbox.Persistence.Events;

/// <summary>Shows what waits in an outbox. It reads at its own pace, so that a scrape never waits for a database that is down.</summary>
internal sealed class OutboxGauges<TDb>(string service, IDbContextFactory<TDb> databases, IMeterFactory meters, TimeProvider clock) : BackgroundService
    where TDb : ServiceDb
{
    private static readonly TimeSpan s_interval = TimeSpan.FromSeconds(10);

    private volatile Reading? _last;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var meter = meters.Create(EventTelemetry.Source.Name);
        Show("signalbox.database.up", null, "1 if the database answered the last reading, else 0.", last => last.IsUp ? 1 : 0);
        Show("signalbox.outbox.waiting", null, "Events that have yet to be delivered.", last => last.Waiting);
        Show("signalbox.outbox.set_aside", null, "Dead letters.", last => last.SetAside);
        Show("signalbox.outbox.lag", "s", "The age of the oldest event that waits.", last => last.LagSeconds);
        while (true)
        {
            try
            {
                _last = await ReadAsync(stoppingToken);
            }
            catch (Exception) when (!stoppingToken.IsCancellationRequested)
            {
                // The outbox logs the cause.
                _last = (_last ?? new Reading(false, 0, 0, 0)) with { IsUp = false };
            }

            await Task.Delay(s_interval, clock, stoppingToken);
        }

        void Show(string name, string? unit, string description, Func<Reading, double> value) =>
            meter.CreateObservableGauge<double>(name, () => _last is { } last ? [new(value(last), KeyValuePair.Create<string, object?>("database", service))] : [], unit, description);
    }

    private async Task<Reading> ReadAsync(CancellationToken cancellation)
    {
        await using var db = await databases.CreateDbContextAsync(cancellation);
        if (await db.IsOutboxEmptyAsync(cancellation))
        {
            return new Reading(true, 0, 0, 0);
        }

        var counts = await db.Outbox.GroupBy(row => row.IsSetAside).Select(rows => new { rows.Key, Count = rows.Count() }).ToDictionaryAsync(rows => rows.Key, rows => rows.Count, cancellation);
        var oldest = counts.ContainsKey(false) ? await db.Outbox.Where(row => !row.IsSetAside).OrderBy(row => row.Id).Select(row => (Guid?)row.Id).FirstOrDefaultAsync(cancellation) : null;
        return new Reading(true, counts.GetValueOrDefault(false), counts.GetValueOrDefault(true), EventTelemetry.SecondsSince(oldest));
    }

    private sealed record Reading(bool IsUp, int Waiting, int SetAside, double LagSeconds);
}
