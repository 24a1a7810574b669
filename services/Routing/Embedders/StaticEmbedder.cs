using Signalbox.Embedding;

namespace Signalbox.Routing.Embedders;

/// <summary>Sums the distinct tokens' vectors, each weighted by IDF × (1 + log count).</summary>
internal sealed class StaticEmbedder(Tokenizer tokenizer, StaticTable table, float[] tokenWeights) : Embedder
{
    private const int MaxTokens = 512;

    /// <summary>The smoothed inverse document frequency of each token.</summary>
    public static float[] FitTokenWeights(Tokenizer tokenizer, IReadOnlyCollection<string> texts)
    {
        var documents = new int[MiniLmAssets.VocabularySize];
        var tokens = new long[MaxTokens];
        foreach (var text in texts)
        {
            foreach (var token in tokens.Take(tokenizer.Encode(text, tokens)).Distinct())
            {
                documents[token]++;
            }
        }

        return Array.ConvertAll(documents, count => MathF.Log((texts.Count + 2f) / (count + 1f)));
    }

    public override void Embed(string text, Span<float> vector, CancellationToken cancellation)
    {
        Span<long> tokens = stackalloc long[MaxTokens];
        tokens = tokens[..tokenizer.Encode(text, tokens)];
        tokens.Sort();

        vector.Clear();
        while (tokens is [var token, ..])
        {
            var count = tokens.IndexOfAnyExcept(token) is > 0 and var next ? next : tokens.Length;
            table.AddRow((int)token, tokenWeights[token] * (1 + MathF.Log(count)), vector);
            tokens = tokens[count..];
        }

        Normalise(vector);
    }
}
