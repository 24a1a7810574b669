using System.Collections.Concurrent;
using Microsoft.Extensions.Caching.Memory;
using Signalbox.Contracts.Usage;
using Signalbox.Dispatch.Metering;

namespace Signalbox.Dispatch.Admission;

/// <summary>Fills the counters from the ledger: when an account is first met, after they were lost, and now and then as a check.</summary>
internal sealed partial class SpendLoader(ICounters counters, ILedger ledger, UsageRecorder recorder, TimeProvider clock, ILogger<SpendLoader> logger) : IDisposable
{
    private const int MaxRemembered = 100_000;

    private static readonly TimeSpan s_timeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan s_shortestInterval = TimeSpan.FromMinutes(1), s_longestInterval = TimeSpan.FromHours(1);

    private readonly ConcurrentDictionary<string, Lazy<Task>> _loading = new();
    private readonly MemoryCache _checks = new(new MemoryCacheOptions { SizeLimit = MaxRemembered });

    /// <summary>Requests that need the same account share one read. The account may need another afterwards.</summary>
    /// <exception cref="CountersUnavailableException">What it has spent cannot be known.</exception>
    public async Task LoadAsync(Unloaded cause, DateOnly day)
    {
        if (cause.Wait > TimeSpan.Zero)
        {
            await Task.Delay(cause.Wait + TimeSpan.FromMilliseconds(10), clock);
            return;
        }

        var load = _loading.GetOrAdd(cause.Account.Key, _ => new(() => ReadAsync(cause.Account, day, cause)));
        try
        {
            await load.Value;
        }
        finally
        {
            _loading.TryRemove(KeyValuePair.Create(cause.Account.Key, load));
        }
    }

    /// <summary>Picks up, off the request's path, what reached the ledger without the counters: calls that were running when their budget was set, or on their way when it was loaded.</summary>
    public void CheckLater(Account account, DateOnly day)
    {
        var now = clock.GetUtcNow();
        if (_checks.TryGetValue(account.Key, out Check? last) && now < last!.NextFor(account))
        {
            return;
        }

        if (Note(account, new Check(now, last?.Since ?? now)))
        {
            _ = Task.Run(() => CheckAsync(account, day));
        }
    }

    public void Dispose() => _checks.Dispose();

    private void Restart(Account account) => Note(account, new Check(clock.GetUtcNow(), clock.GetUtcNow()));

    // False if the cache is full, where every request would otherwise set off a check.
    private bool Note(Account account, Check check)
    {
        _checks.Set(account.Key, check, new MemoryCacheEntryOptions { Size = 1, SlidingExpiration = 2 * s_longestInterval });
        return _checks.TryGetValue(account.Key, out _);
    }

    private async Task CheckAsync(Account account, DateOnly day)
    {
        try
        {
            await ReadAsync(account, day, null);
        }
        catch (CountersUnavailableException)
        {
            Restart(account);
        }
    }

    private async Task ReadAsync(Account account, DateOnly day, Unloaded? cause)
    {
        try
        {
            using var timeout = new CancellationTokenSource(s_timeout, clock);
            if (cause is not null)
            {
                await Task.Delay(cause.Lag, clock, timeout.Token);
                await recorder.CatchUpAsync(timeout.Token);
            }

            await counters.LoadAsync(account, day, await ledger.SpentAsync(new SpendQuery(account.Subject, day), timeout.Token), cause);
            if (cause is not null)
            {
                Restart(account);
            }
        }
        catch (Exception error) when (error is not CountersUnavailableException)
        {
            LogUnread(error.GetBaseException().Message);
            throw new CountersUnavailableException("The ledger is not answering.", error);
        }
    }

    [LoggerMessage(LogLevel.Warning, "A budget's spend cannot be read from the ledger: {Cause}")]
    private partial void LogUnread(string cause);

    private sealed record Check(DateTimeOffset At, DateTimeOffset Since)
    {
        // Late calls grow rarer with the time since the budget was set, loaded or unreadable, so the intervals double.
        public DateTimeOffset NextFor(Account account)
        {
            var age = Math.Min((At - Since).Ticks, (At - DateTimeOffset.FromUnixTimeMilliseconds(account.CountedFrom)).Ticks);
            return At.AddTicks(Math.Clamp(age, s_shortestInterval.Ticks, s_longestInterval.Ticks));
        }
    }
}
