using Signalbox.Embedding;

namespace Signalbox.Routing.Tests;

public sealed class StaticTableTests
{
    private const int Dimension = MiniLmAssets.Dimension;

    [Fact]
    public void A_row_adds_its_exact_value_for_every_finite_half()
    {
        var values = Enumerable.Range(0, ushort.MaxValue + 1).Select(bits => (float)BitConverter.UInt16BitsToHalf((ushort)bits)).Where(float.IsFinite).ToArray();
        var rows = new float[MiniLmAssets.VocabularySize * Dimension];
        values.CopyTo(rows, 0);
        var table = Stored(rows);

        for (var token = 0; token * Dimension < values.Length; token++)
        {
            var sums = Enumerable.Repeat(0.25f, Dimension).ToArray();
            table.AddRow(token, 3, sums);
            Assert.Equal(rows.AsSpan(token * Dimension, Dimension).ToArray().Select(value => 0.25f + (3 * value)), sums);
        }
    }

    private static StaticTable Stored(float[] rows)
    {
        var path = Path.GetTempFileName();
        try
        {
            using (var file = File.Create(path))
            {
                StaticTable.Write(file, rows);
            }

            return StaticTable.Load(path);
        }
        finally
        {
            File.Delete(path);
        }
    }
}
