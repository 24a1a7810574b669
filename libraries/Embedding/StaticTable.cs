using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Signalbox.Embedding;

/// <summary>A vector for each vocabulary token. The file is a header and then the rows, in half precision.</summary>
public sealed class StaticTable
{
    private const int Dimension = MiniLmAssets.Dimension;
    private readonly Half[] _rows = new Half[MiniLmAssets.VocabularySize * Dimension];

    private StaticTable()
    {
    }

    private static ReadOnlySpan<byte> Header => "signalbox minilm-static 1\n"u8;

    public static StaticTable Load(string path)
    {
        var table = new StaticTable();
        var rows = MemoryMarshal.AsBytes(table._rows.AsSpan());
        Span<byte> header = stackalloc byte[Header.Length];
        using var file = File.OpenRead(path);
        if (file.Length == header.Length + rows.Length)
        {
            file.ReadExactly(header);
            file.ReadExactly(rows);
        }

        return header.SequenceEqual(Header) ? table : throw new InvalidDataException($"{path} is damaged, or is not version 1 of the static table.");
    }

    public static void Write(Stream file, ReadOnlySpan<float> rows)
    {
        var halves = new Half[rows.Length];
        TensorPrimitives.ConvertToHalf(rows, halves);
        file.Write(Header);
        file.Write(MemoryMarshal.AsBytes(halves.AsSpan()));
    }

    /// <summary>Adds a token's row, times a weight below 65,536, to a vector.</summary>
    public void AddRow(int token, float weight, Span<float> vector)
    {
        // A half's bits, moved to their places in a float, stand for its value divided by 2^112.
        var (mask, scale) = (new Vector<int>(unchecked((int)0x8FFF_E000)), MathF.ScaleB(weight, 112));
        var row = MemoryMarshal.Cast<Half, Vector<short>>(_rows.AsSpan(token * Dimension, Dimension));
        var sums = MemoryMarshal.Cast<float, Vector<float>>(vector);
        for (var index = 0; index < row.Length; index++)
        {
            Vector.Widen(row[index], out var low, out var high);
            sums[2 * index] += Vector.AsVectorSingle((low << 13) & mask) * scale;
            sums[(2 * index) + 1] += Vector.AsVectorSingle((high << 13) & mask) * scale;
        }
    }
}
