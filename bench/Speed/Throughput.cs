namespace Signalbox.Speed;

/// <summary>The parts that keep a core busy with requests.</summary>
internal static class Throughput
{
    private const int Connections = 32;
    private const string Answer = "The signal is clear.";

    private static readonly string[] s_chat = [Samples.Chat("small")];

    public static async Task ChatAsync()
    {
        using var proxy = await Peers.StartProxyAsync();
        using var portkey = await Peers.StartPortkeyAsync();
        using var gateway = await Gateway.StartAsync();
        Load[] loads = [await Of("nginx", proxy).ExpectAsync(Answer), await PortkeyAsync(portkey), await (await gateway.LoadAsync("Signalbox", s_chat)).ExpectAsync(Answer)];

        var busy = await Load.CompareAsync("1 KB chat, 32 connections", Connections, warmsUp: true, loads);
        Targets.AtMost(3.5, busy[2].Cpu / busy[0].Cpu, "1 KB chat: CPU, × nginx's");
        Targets.AtLeast(12, busy[2].Rate / busy[1].Rate, "1 KB chat: requests a second, × Portkey's");

        var alone = await Load.CompareAsync("One connection", 1, warmsUp: false, [.. loads, new("No gateway", $"{Peers.Upstream}/whole{Api.Chat}", [], s_chat, ["dummy"])]);
        Targets.AtMost(0.1, (alone[2].P99 - alone[3].P99) / (alone[1].P99 - alone[3].P99), "One connection: added p99, × Portkey's");

        var routed = await Load.CompareAsync(
            "Prompts that do not repeat", Connections, warmsUp: true, loads[2] with { Name = "A named model", Bodies = Samples.Chats("small") }, loads[2] with { Name = "`auto`", Bodies = Samples.Chats("auto") });
        Targets.AtMost(2, routed[1].Cpu / routed[0].Cpu, "`auto`: CPU, × a named model's");
    }

    public static async Task AgentAsync()
    {
        using var router = await Peers.StartCodeRouterAsync();
        using var gateway = await Gateway.StartAsync();
        string[] request = [Samples.Agent()];
        var lastWord = $"w{Samples.AgentEvents - 1} ";

        // Two fill a core. With more, the slower peer would have most of a round's requests still open at its end.
        var figures = await Load.CompareAsync($"{request[0].Length / 1000} KB agent request", connections: 2, warmsUp: true,
            await new Load("claude-code-router", router.Url + Api.Messages, [router.Id], request, ["dummy"]).ExpectAsync(lastWord),
            await (await gateway.LoadAsync("Signalbox", request, path: Api.Messages)).ExpectAsync(lastWord));
        Targets.AtLeast(5, figures[1].Rate / figures[0].Rate, "Agent request: requests a second, × claude-code-router's");
    }

    public static async Task KeysAsync()
    {
        using var few = await Gateway.StartAsync();
        using var many = await Gateway.StartAsync();

        // Some work comes once a minute for each key, and short rounds would miss it.
        Load[] loads = [await few.LoadAsync("10", s_chat, 10) with { Rounds = (3, 60) }, await many.LoadAsync("10,000", s_chat, 10_000)];

        // A key's first call reads its spend from the ledger. That is paid once, so it has a figure of its own.
        var cpu = Usage.CpuSeconds(many.Id);
        await Parallel.ForEachAsync(loads[1].Keys, new ParallelOptions { MaxDegreeOfParallelism = Connections }, async (key, _) => (await (many.Admin with { Key = key }).PostAsync(Api.Chat, s_chat[0])).Expect(200));
        Console.WriteLine($"\nEach key's first call, in a process that is not yet warm, took {(Usage.CpuSeconds(many.Id) - cpu) * 1e6 / loads[1].Keys.Length:N0} µs of CPU.");

        var figures = await Load.CompareAsync("Keys, used in turn", Connections, warmsUp: true, loads);
        Targets.AtMost(1.1, figures[1].Cpu / figures[0].Cpu, "10,000 keys: CPU, × that with 10");
    }

    // With one connection no text finds another waiting, so each runs alone.
    public static async Task EmbeddingAsync()
    {
        using var gateway = await Gateway.StartAsync();
        foreach (var length in (int[])[40, 150, 600])
        {
            var alone = await gateway.LoadAsync("Alone", Samples.Embeddings(length), path: "/v1/embeddings");
            var figures = await Load.CompareAsync($"ONNX, {length} characters", 1, warmsUp: length == 40, alone, alone with { Name = "32 at once", Connections = Connections });
            Targets.AtLeast(1, figures[0].Cpu / figures[1].Cpu, $"ONNX, {length} characters: texts for the same CPU, × that alone");
        }
    }

    public static async Task SuiteAsync()
    {
        string[] services = ["gateway", "dispatch", "dispatch-2", "tenancy", "routing", "identity", "evaluation", "agents", "notifications", "console"], parts = [.. services, "postgres", "redis", "rabbitmq"];
        await using var suite = new SuiteControl();

        // The AppHost would have every request traced for its dashboard.
        var admin = new Api(await suite.StartAsync(Gateway.Config, [("SIGNALBOX_ADMIN_KEY", Gateway.AdminKey), ("OTEL_EXPORTER_OTLP_ENDPOINT", "")]), Gateway.AdminKey);
        using var portkey = await Peers.StartPortkeyAsync();
        var named = new Load("Suite and stores", admin.Url + Api.Chat, [.. parts.Select(part => suite.ProcessOf(part)!.Value)], s_chat, [(await Gateway.MakeClientAsync(admin)).Key!]) { Ledger = admin };

        // Four busy services have their code to compile, and only two cores.
        await (await named.ExpectAsync(Answer)).RunAsync(Connections, 30);
        var figures = await Load.CompareAsync("1 KB chat", Connections, warmsUp: true, await PortkeyAsync(portkey), named, named with { Name = "The same with `auto`", Bodies = Samples.Chats("auto") });
        Console.WriteLine($"\n| CPU µs/request | {string.Join(" | ", parts)} |");
        Console.WriteLine($"| Named | {string.Join(" | ", figures[1].CpuOf.Select(cpu => $"{cpu:N0}"))} |\n| `auto` | {string.Join(" | ", figures[2].CpuOf.Select(cpu => $"{cpu:N0}"))} |");
        Targets.AtMost(1 / 3.0, figures[1].CpuOf[..services.Length].Sum() / figures[0].Cpu, "Suite: CPU of the services, × Portkey's");
    }

    private static Load Of(string name, Server peer) => new(name, peer.Url + Api.Chat, [peer.Id], s_chat, ["dummy"]);

    private static Task<Load> PortkeyAsync(Server portkey) => (Of("Portkey", portkey) with { Headers = Peers.PortkeyHeaders }).ExpectAsync(Answer);
}
