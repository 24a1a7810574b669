using System.Globalization;

namespace Signalbox.Speed;

/// <param name="CpuOf">Microseconds for each request, by process.</param>
internal sealed record Figures(double Rate, double[] CpuOf, double P50, double P99)
{
    public double Cpu => CpuOf.Sum();
}

/// <summary>One kind of request to one server, sent by wrk.</summary>
internal sealed record Load(string Name, string Url, int[] Processes, string[] Bodies, string[] Keys)
{
    private const int WarmUpSeconds = 15;

    public string[] Headers { get; init; } = [];

    /// <summary>In place of the number that a comparison has.</summary>
    public int? Connections { get; init; }

    /// <summary>How many turns it takes in a comparison, and how long each is.</summary>
    public (int Count, int Seconds) Rounds { get; init; } = (5, 3);

    /// <summary>Where usage goes. The time for storing it counts.</summary>
    public Api? Ledger { get; init; }

    /// <summary>The machine's speed drifts, so the loads take turns, and each figure is the median of its rounds.</summary>
    public static async Task<Figures[]> CompareAsync(string title, int connections, bool warmsUp, params Load[] loads)
    {
        foreach (var load in warmsUp ? loads : [])
        {
            await load.RunAsync(connections, WarmUpSeconds);
        }

        var rounds = new List<Figures>();
        for (var turn = 0; turn < loads[0].Rounds.Count * loads.Length; turn++)
        {
            rounds.Add(await loads[turn % loads.Length].RunAsync(connections, loads[0].Rounds.Seconds));
        }

        Console.WriteLine($"\n| {title} | Requests/s | CPU µs/request | p50 (ms) | p99 (ms) |\n|---|--:|--:|--:|--:|");
        return [.. loads.Select((load, index) =>
        {
            double Of(Func<Figures, double> figure) => rounds.Where((_, turn) => turn % loads.Length == index).Select(figure).Median();
            var figures = new Figures(Of(round => round.Rate), [.. load.Processes.Select((_, process) => Of(round => round.CpuOf[process]))], Of(round => round.P50), Of(round => round.P99));
            Console.WriteLine($"| {load.Name} | {figures.Rate:N0} | {figures.Cpu:N0} | {figures.P50:F2} | {figures.P99:F2} |");
            return figures;
        })];
    }

    /// <summary>Sends one request, to see that the answer is the provider's.</summary>
    public async Task<Load> ExpectAsync(string text)
    {
        var reply = await new Api(Url, Keys[0]).PostAsync("", Bodies[0], [.. Headers.Select(header => header.Split(": ")).Select(parts => (parts[0], parts[1]))]);
        return reply.Expect(200).Text.Contains(text, StringComparison.Ordinal) ? this : throw new InvalidOperationException($"{Name} did not pass on the provider's reply: {reply}");
    }

    public async Task<Figures> RunAsync(int connections, int seconds)
    {
        var recorded = Ledger is null ? 0 : (await Gateway.RecordedAsync(Ledger, 0)).Requests;
        string[] files = [Sandbox.NewFile("bodies", string.Join('\n', Bodies)), Sandbox.NewFile("keys", string.Join('\n', Keys))];
        var before = Array.ConvertAll(Processes, Usage.CpuSeconds);
        await using var wrk = new CliProcess("taskset",
            ["-c", $"{Server.LoadCore}", "wrk", "-t1", $"-c{Connections ?? connections}", $"-d{seconds}s", "--timeout", "30s", "-s", Path.GetFullPath("bench/Speed/load.lua"),
                .. Headers.Append("content-type: application/json").SelectMany(header => new[] { "-H", header }), Url, "--", .. files, $"{Guid.NewGuid():N}"[..4]], []);
        if (await wrk.ExitCodeAsync() != 0 || Array.ConvertAll(wrk.Result.TrimEnd().Split('\n')[^1].Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture)) is not [> 0 and var requests, var elapsed, var p50, var p99, 0])
        {
            throw new InvalidOperationException($"{Name} failed some calls: {wrk.Result}");
        }

        await (Ledger is null ? Task.CompletedTask : Gateway.RecordedAsync(Ledger, recorded + (long)requests));
        Array.ForEach(files, File.Delete);
        double[] cpu = [.. Processes.Zip(before, (id, start) => Usage.CpuSeconds(id) - start)];

        // A process has one core, so work that it put off until after the load counts as time.
        return new Figures(requests / Math.Max(elapsed, cpu is [var only] ? only : 0), [.. cpu.Select(used => used * 1e6 / requests)], p50 / 1000, p99 / 1000);
    }
}
