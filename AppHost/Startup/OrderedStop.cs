namespace Signalbox.AppHost.Startup;

/// <summary>
/// Stops the services, callers first, while their stores still run. Aspire would stop everything at once, and a service
/// that has lost its database and broker can neither save its last usage nor end by itself.
/// </summary>
internal sealed class OrderedStop(DistributedApplicationModel model, ResourceNotificationService notifications, ResourceCommandService commands, ProcessRecords processes) : LifecycleService
{
    /// <summary>What a service takes for its notice, its open calls, and then its last usage. It checks the settings itself.</summary>
    public static TimeSpan ServiceTime => TimeSpan.FromSeconds(Seconds("SIGNALBOX_DRAIN_NOTICE_SECONDS", 3) + Seconds("SIGNALBOX_DRAIN_SECONDS", 30) + 15);

    public override async Task StoppingAsync(CancellationToken cancellationToken)
    {
        // The topology declares a service after those that it calls.
        foreach (var service in model.Resources.OfType<ProjectResource>().Reverse())
        {
            if (notifications.TryGetCurrentState(service.Name, out var state) && state.Snapshot.State?.Text == KnownResourceStates.Running)
            {
                await processes.TerminateAsync(service.Name, ServiceTime, cancellationToken);
                await commands.ExecuteCommandAsync(service, KnownResourceCommands.StopCommand, cancellationToken);
            }
        }
    }

    private static int Seconds(string setting, int usual) => ushort.TryParse(Environment.GetEnvironmentVariable(setting), out var seconds) ? seconds : usual;
}
