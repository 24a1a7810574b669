using System.Collections.Concurrent;
using System.Diagnostics;
using Signalbox.Contracts;
using Signalbox.Contracts.Usage;
using Signalbox.Dispatch.Store;
using Signalbox.Persistence;
using Signalbox.Persistence.Events;
using Signalbox.Persistence.Stores;
using Signalbox.ServiceDefaults;
using Signalbox.Wire.Errors;

namespace Signalbox.Dispatch.Metering;

/// <summary>A line of the journal. Its names are stored.</summary>
internal sealed record RequestUsage(IReadOnlyList<CallUsage> Calls, IReadOnlyList<BudgetAlert>? Alerts, string? TraceParent = null);

/// <summary>
/// Writes usage to the journal before a reply ends, and moves it on in batches: to the ledger, or while that is away to
/// the outbox, or while that is away too nowhere. Nothing is dropped to make room.
/// </summary>
internal sealed partial class UsageRecorder(ILedger ledger, Outbox<DispatchDb> outbox, IConfiguration settings, TimeProvider clock, ILogger<UsageRecorder> logger) : BackgroundService
{
    /// <summary>Within this, what a replica has settled is in the ledger, if all is well.</summary>
    public static readonly TimeSpan UsualLag = TimeSpan.FromMilliseconds(600);

    private const int MaxWaitingFiles = 1000;

    private static readonly TimeSpan s_spacing = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan s_retryInterval = TimeSpan.FromSeconds(1);

    // For what another replica in the same folder has left.
    private static readonly TimeSpan s_pollInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan s_drainTime = TimeSpan.FromSeconds(10);

    private readonly Journal<RequestUsage> _journal = new(StoreSetup.EnsureFolder(Path.Combine(
        settings[StoreSetup.DataFolderSetting] is { Length: > 0 } folder ? StoreSetup.EnsureFolder(folder) : throw new SetupException($"Set {StoreSetup.DataFolderSetting} to a folder that lasts, for the journal of usage."),
        "journal")));

    // Bounded, because no request is taken while it has any.
    private readonly ConcurrentQueue<RequestUsage> _unwritten = new();
    private readonly SemaphoreSlim _shipping = new(1), _catchingUp = new(1);
    private readonly Wakeup _wakeup = new(clock);
    private bool _ledgerIsAway;
    private long _catchUpsBegun, _lastCaughtUp;

    /// <summary>True while some usage is in neither the ledger nor the outbox, and cannot be put there.</summary>
    public bool IsBehind { get; private set; }
    public int WaitingFiles { get; private set; }

    /// <summary>The oldest first, with the one that is being written and those of other replicas in the folder.</summary>
    public List<Guid> ListFiles() => _journal.List();

    /// <summary>Refuses a call whose cost could not be recorded.</summary>
    public void EnsureRoom()
    {
        if (!_unwritten.IsEmpty || WaitingFiles >= MaxWaitingFiles)
        {
            throw Unavailable();
        }
    }

    /// <returns>False if it is only in memory, in which case the client must not see its call finish.</returns>
    public bool TryRecord(RequestUsage usage)
    {
        try
        {
            _journal.Append(usage);
            return true;
        }
        catch (IOException)
        {
            _unwritten.Enqueue(usage);
            return false;
        }
        finally
        {
            _wakeup.Wake();
        }
    }

    /// <summary>Returns once the ledger has all that this replica has recorded, and all that any has put into the outbox.</summary>
    public async Task CatchUpAsync(CancellationToken cancellation)
    {
        var begunBefore = Interlocked.Read(ref _catchUpsBegun);
        await _catchingUp.WaitAsync(cancellation);
        try
        {
            // One that began after this call serves it too, so that many keys met at once share a commit.
            if (_lastCaughtUp <= begunBefore)
            {
                var turn = Interlocked.Increment(ref _catchUpsBegun);
                await ShipAsync(cancellation);
                _lastCaughtUp = await outbox.FlushAsync<UsageRecorded>(cancellation) ? turn : throw new IOException("Usage is waiting that the ledger does not take.");
            }
        }
        finally
        {
            _catchingUp.Release();
        }
    }

    /// <summary>Runs after the server has stopped, and has its own time: open streams may have used up the host's.</summary>
    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        using var timeout = new CancellationTokenSource(s_drainTime, clock);
        await TryShipAsync(timeout.Token);
    }

    public override void Dispose()
    {
        _journal.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            await TryShipAsync(stoppingToken);
            await Task.Delay(IsBehind || _ledgerIsAway ? s_retryInterval : s_spacing, clock, stoppingToken);
            await _wakeup.WaitAsync(IsBehind ? TimeSpan.Zero : s_pollInterval, stoppingToken);
        }
    }

    public static WireException Unavailable() => new(503, "ledger_unavailable", "Usage cannot be stored, so no call can be completed. Check the gateway's disk and database.");

    private async Task TryShipAsync(CancellationToken cancellation)
    {
        try
        {
            await ShipAsync(cancellation);
            IsBehind = false;
        }
        catch (Exception error)
        {
            if (!IsBehind && !cancellation.IsCancellationRequested)
            {
                LogBehind(error.GetBaseException().Message);
            }

            IsBehind = true;
        }
    }

    private async Task ShipAsync(CancellationToken cancellation)
    {
        await _shipping.WaitAsync(cancellation);
        try
        {
            // While nothing is taken the file goes on filling, or an outage would make one for every second.
            var waiting = IsBehind ? _journal.List() : [];
            await ShipFilesAsync(waiting, cancellation);
            _journal.CloseFile();
            await ShipFilesAsync(_journal.List(), cancellation);

            // After the files, whose removal may be what makes room on the disk.
            for (; _unwritten.TryPeek(out var usage); _unwritten.TryDequeue(out _))
            {
                _journal.Append(usage);
                _wakeup.Wake();
            }
        }
        finally
        {
            _shipping.Release();
        }
    }

    private async Task ShipFilesAsync(List<Guid> files, CancellationToken cancellation)
    {
        (WaitingFiles, _ledgerIsAway) = (files.Count, false);
        foreach (var id in files)
        {
            // The file's name is the batch's id, so sending it again after a crash adds nothing.
            var damaged = await _journal.TakeAsync(id, lines => HandOverAsync(id, lines, cancellation));
            WaitingFiles--;
            if (damaged is not null)
            {
                LogDamaged(damaged);
            }
        }
    }

    private async Task HandOverAsync(Guid id, List<RequestUsage> lines, CancellationToken cancellation)
    {
        // A batch belongs to no one request, so it links to their traces.
        var requests = lines.Where(line => line.TraceParent is not null).Select(line => new ActivityLink(EventTelemetry.ContextOf(line.TraceParent)));
        using var span = Telemetry.Source.StartActivity("usage.batch", ActivityKind.Internal, parentContext: default, links: requests)?.SetTag("messaging.batch.message_count", lines.Count);
        var batch = new UsageRecorded(id, [.. lines.SelectMany(line => line.Calls ?? [])], [.. lines.SelectMany(line => line.Alerts ?? [])]);
        try
        {
            if (!_ledgerIsAway)
            {
                await ledger.RecordAsync(batch, cancellation);
                return;
            }
        }
        catch (Exception) when (!cancellation.IsCancellationRequested)
        {
            // The outbox tries again, and logs the cause if it lasts.
            _ledgerIsAway = true;
        }

        await outbox.KeepAsync(batch.Id, batch, null, cancellation);
    }

    [LoggerMessage(LogLevel.Warning, "Usage stays in the journal until it can be passed on: {Cause}")]
    private partial void LogBehind(string cause);

    [LoggerMessage(LogLevel.Error, "Some lines of the journal could not be read. The rest were recorded, and the file is kept as {Path}.")]
    private partial void LogDamaged(string path);
}
