namespace Signalbox.Speed;

/// <summary>The parts about memory, which is the resident size of the process.</summary>
internal static class Footprint
{
    public static async Task StreamsAsync(Server upstream)
    {
        using var gateway = await Gateway.StartAsync();
        var client = await gateway.MakeClientAsync();
        await (await gateway.LoadAsync("Warm-up", [Api.Prompt("agent", "Hello", stream: true)])).RunAsync(32, 10);

        var (idle, read) = (Usage.Megabytes(gateway.Id), Usage.BytesReadFromFiles(upstream.Id));
        using (var unread = (await client.OpenAsync(Api.Chat, Api.Prompt("endless", "Hello", stream: true), default)).EnsureSuccessStatusCode())
        {
            await Task.Delay(5000);
            var early = Usage.BytesReadFromFiles(upstream.Id);
            await Task.Delay(5000);
            Console.WriteLine($"\nA client that reads nothing of an 85 MB stream: the provider sent {(early - read) / 1e6:F1} MB, and memory grew by {Usage.Megabytes(gateway.Id) - idle:F1} MB.");
            Targets.AtMost(0, (Usage.BytesReadFromFiles(upstream.Id) - early) / 1e6, "A stalled reader: MB that its provider sends from 5 s to 10 s");
        }

        // Each takes two of the gateway's descriptors.
        var (count, ended) = ((int)Math.Min(10_000, (Usage.MaxOpenFiles() - 1000) / 2), 0);
        using var stop = new CancellationTokenSource();
        idle = Usage.Megabytes(gateway.Id);
        await Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = 1000 }, async (index, cancellation) =>
        {
            var response = (await client.OpenAsync(Api.Chat, Api.Prompt("slow", Samples.Chat("slow"), stream: true), cancellation)).EnsureSuccessStatusCode();
            _ = response.Content.CopyToAsync(Stream.Null, stop.Token).ContinueWith(_ => Interlocked.Increment(ref ended), TaskScheduler.Default);
        });
        await Task.Delay(15_000);
        var open = Usage.Megabytes(gateway.Id);
        Console.WriteLine($"{count - ended:N0} of {count:N0} slow streams are open, and memory went from {idle:F0} to {open:F0} MB.");
        Targets.AtMost(60, ended == 0 ? (open - idle) * 1024 / count : throw new InvalidOperationException("A stream was cut."), $"{count:N0} slow streams: KB each");
        await stop.CancelAsync();
    }

    public static async Task BodiesAsync()
    {
        using var gateway = await Gateway.StartAsync();
        var small = await gateway.LoadAsync("Warm-up", [Samples.Chat("small")]);
        await small.RunAsync(32, 15);
        Load[] loads = [Sized("100 KB", 100_000), Sized("1 MB", 1_000_000), Sized("10 MB", 10_000_000)];

        var (warm, peaks) = (Usage.Megabytes(gateway.Id), new List<double>());
        foreach (var load in loads)
        {
            Usage.ResetPeak(gateway.Id);
            await load.RunAsync(1, 5);
            peaks.Add(Usage.PeakMegabytes(gateway.Id));
        }

        var figures = await Load.CompareAsync("Body, one connection", 1, warmsUp: false, loads);
        Console.WriteLine($"\nPeak memory: {string.Join(", ", peaks.Select(peak => $"{peak:F0} MB"))}, from {warm:F0} MB before.");
        Targets.AtMost(10, Math.Max(figures[1].P50 / figures[0].P50, figures[2].P50 / figures[1].P50), "A tenfold body: time, the worse step");
        Targets.AtMost(10, Math.Max(peaks[1] / peaks[0], peaks[2] / peaks[1]), "A tenfold body: peak memory, the worse step");

        Load Sized(string name, int bytes) => small with { Name = name, Bodies = [Samples.Chat("small", bytes)] };
    }

    // Not by wrk, which abandons its last calls and so gives no exact count.
    public static async Task MillionAsync()
    {
        const int Steps = 10, StepSize = 100_000;
        using var gateway = await Gateway.StartAsync();
        var (client, body, sizes) = (await gateway.MakeClientAsync(), Samples.Chat("small"), new List<double>());
        var cpu = 0.0;
        while (sizes.Count < Steps)
        {
            cpu = Usage.CpuSeconds(gateway.Id);
            await Parallel.ForAsync(0, StepSize, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (_, _) => (await client.PostAsync(Api.Chat, body)).Expect(200));
            sizes.Add(Usage.Megabytes(gateway.Id));
        }

        var (requests, tokens) = await Gateway.RecordedAsync(gateway.Admin, Steps * StepSize);
        Console.WriteLine($"\nMB after each {StepSize:N0} requests: {string.Join(", ", sizes.Select(size => $"{size:F0}"))}. The ledger has {requests:N0} calls and {tokens:N0} input tokens.");
        Console.WriteLine($"The last of them took {(Usage.CpuSeconds(gateway.Id) - cpu) * 1e6 / StepSize:F0} µs of CPU each.");
        Targets.AtMost(400, Usage.PeakMegabytes(gateway.Id), "1,000,000 requests: peak MB");
        Targets.AtMost(1.1, sizes[^3..].Median() / sizes[1..4].Median(), "1,000,000 requests: memory at the end, × that after warm-up");
        Targets.AtMost(0, Math.Abs(requests - (Steps * StepSize)) + Math.Abs(tokens - ((long)Steps * StepSize * Samples.InputTokens)), "1,000,000 requests: calls and tokens that the totals are off by");

        var (rows, dollars) = (await CountLoggedAsync(gateway.Admin), (decimal)(await gateway.Admin.GetAsync("/admin/logs/stats")).Expect(200).Json["cost_usd"]!);
        Targets.AtMost(0, Math.Abs(rows - (Steps * StepSize)), "1,000,000 requests: rows that the log is off by");
        Targets.AtMost(0, (double)Math.Abs((dollars - (Steps * StepSize * Gateway.CostOfSmall)) * 1e9m), "1,000,000 requests: billionths of a dollar that the cost is off by");
    }

    private static async Task<long> CountLoggedAsync(Api admin)
    {
        var rows = 0L;
        for (var cursor = ""; cursor is not null;)
        {
            var page = (await admin.GetAsync($"/admin/logs?limit=1000&cursor={cursor}")).Expect(200).Json;
            (rows, cursor) = (rows + page["data"].Items().Count, page["next_cursor"].Text());
        }

        return rows;
    }
}
