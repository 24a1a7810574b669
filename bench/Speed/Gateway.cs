namespace Signalbox.Speed;

/// <summary>The installed tool, with keys that have a rate limit and a budget.</summary>
internal sealed class Gateway(Server server) : IDisposable
{
    public const string AdminKey = "dummy-admin-key-for-the-benchmark";

    /// <summary>What <see cref="Samples.Reply"/> costs at the model <c>small</c>, in dollars.</summary>
    public const decimal CostOfSmall = ((Samples.InputTokens * 0.15m) + (5 * 0.6m)) / 1_000_000;

    public static readonly string Config = Sandbox.NewFile("gateway.yaml", $$"""
        providers:
          whole:
            base_url: {{Peers.Upstream}}/whole/v1
            api_key: dummy
            models:
              - { name: small, tier: small, input_usd_per_million: 0.15, output_usd_per_million: 0.6 }
              - { name: mid, tier: mid, input_usd_per_million: 2, output_usd_per_million: 10 }
              - { name: large, tier: frontier, input_usd_per_million: 5, output_usd_per_million: 25 }
          events: {{Streaming("events", "agent")}}
          slow: {{Streaming("slow", "slow")}}
          endless: {{Streaming("endless", "endless")}}
        """);

    public int Id => server.Id;

    public Api Admin { get; } = new(server.Url, AdminKey);

    public static async Task<Gateway> StartAsync(string? home = null, params string[] environment)
    {
        var port = Ports.Free();
        return new(await Server.StartAsync(Server.MeasuredCore, port, home ?? Sandbox.NewFolder(),
            [$"SIGNALBOX_ADMIN_KEY={AdminKey}", .. environment, Path.GetFullPath("artifacts/bench/tool/signalbox"), "serve", "--port", $"{port}", "--config", Config]));
    }

    public static async Task<Api> MakeClientAsync(Api admin) =>
        admin with { Key = (await admin.PostAsync("/admin/keys", """{"name":"speed","rpm":10000000,"budget_usd":1000000}""")).Expect(201).Json["key"].Text() };

    /// <summary>Waits until the ledger has at least so many calls, and has stopped growing.</summary>
    public static async Task<(long Requests, long InputTokens)> RecordedAsync(Api admin, long least)
    {
        var last = -1L;
        var totals = await Eventually.ReadAsync(
            async () =>
            {
                await Task.Delay(300);
                return (await admin.GetAsync("/admin/logs/stats")).Expect(200).Json;
            },
            stats => (long)stats["requests"]! is var count && Interlocked.Exchange(ref last, count) == count && count >= least);
        return (last, (long)totals["input_tokens"]!);
    }

    public Task<Api> MakeClientAsync() => MakeClientAsync(Admin);

    public async Task<Load> LoadAsync(string name, string[] bodies, int keys = 1, string path = Api.Chat)
    {
        var secrets = new string[keys];
        await Parallel.ForAsync(0, keys, async (index, _) => secrets[index] = (await MakeClientAsync()).Key!);
        return new Load(name, server.Url + path, [Id], bodies, secrets) { Ledger = Admin };
    }

    public void Dispose() => server.Dispose();

    private static string Streaming(string path, string model) =>
        $$"""{ base_url: "{{Peers.Upstream}}/{{path}}/v1", api_key: dummy, models: [{ name: {{model}}, auto: false, input_usd_per_million: 1, output_usd_per_million: 1 }] }""";
}
