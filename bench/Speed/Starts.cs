using System.Diagnostics;

namespace Signalbox.Speed;

/// <summary>From the start of a process to its first answer.</summary>
internal static class Starts
{
    public static async Task CompareAsync()
    {
        var (home, body, ours, bare, other) = (Sandbox.NewFolder(), Samples.Chat("small"), new List<double>(), new List<double>(), new List<double>());
        string? key;
        using (var first = await Gateway.StartAsync(home))
        {
            var client = await first.MakeClientAsync();
            (await client.PostAsync(Api.Chat, body)).Expect(200);
            await Gateway.RecordedAsync(first.Admin, 1);
            key = client.Key;
        }

        while (ours.Count < 5)
        {
            var (port, clock) = (Ports.Free(), Stopwatch.StartNew());
            using (var floor = await Server.StartAsync(Server.MeasuredCore, port, home, Path.GetFullPath("bench/Bare/bin/Release/net10.0/Signalbox.Bare"), $"--urls=http://127.0.0.1:{port}"))
            {
                (await new Api(floor.Url, null).PostAsync(Api.Chat, body)).Expect(200);
                bare.Add(clock.Elapsed.TotalSeconds);
            }

            clock.Restart();
            using var gateway = await Gateway.StartAsync(home);
            (await (gateway.Admin with { Key = key }).PostAsync(Api.Chat, body)).Expect(200);
            ours.Add(clock.Elapsed.TotalSeconds);

            // Only a model's call is spared the making of the route table.
            (await gateway.Admin.GetAsync("/health")).Expect(200);
            other.Add(clock.Elapsed.TotalSeconds);
        }

        Console.WriteLine($"\nFrom start to first answer: {ours.Median():F2} s, and {bare.Median():F2} s for a bare application. /health, asked next, answers at {other.Median():F2} s.");
        Targets.AtMost(10, ours.Median() / bare.Median(), "Start to first answer, × a bare application's");
    }
}
