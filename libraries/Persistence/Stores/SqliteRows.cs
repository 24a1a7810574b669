using System.Globalization;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Signalbox.Persistence.Stores;

/// <summary>Binds values by their place. A <see cref="SqliteCommand"/> looks up each parameter by name for each row, which costs more than the insert.</summary>
internal static class SqliteRows
{
    /// <summary>Call within a transaction that has the write lock, since nothing here waits for it.</summary>
    public static void Run(SqliteConnection connection, string sql, IEnumerable<object?[]> rows, CancellationToken cancellation)
    {
        // $2 would be a name, numbered by where it first stands.
        Check(raw.sqlite3_prepare_v2(connection.Handle, sql.Replace('$', '?'), out var prepared));
        using var statement = prepared;
        foreach (var row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var index = 0; index < row.Length; index++)
            {
                Check(Bind(statement, index + 1, row[index]));
            }

            Check(raw.sqlite3_step(statement));
            Check(raw.sqlite3_reset(statement));
        }

        void Check(int result)
        {
            if (result is not (raw.SQLITE_OK or raw.SQLITE_DONE))
            {
                SqliteException.ThrowExceptionForRC(result, connection.Handle);
            }
        }
    }

    // In the forms that EF writes, which its queries compare as text.
    private static int Bind(sqlite3_stmt statement, int place, object? value) => value switch
    {
        null => raw.sqlite3_bind_null(statement, place),
        long number => raw.sqlite3_bind_int64(statement, place, number),
        int number => raw.sqlite3_bind_int64(statement, place, number),
        bool flag => raw.sqlite3_bind_int64(statement, place, flag ? 1 : 0),
        string text => raw.sqlite3_bind_text(statement, place, text),
        Guid id => raw.sqlite3_bind_text(statement, place, id.ToString().ToUpperInvariant()),
        DateTime time => raw.sqlite3_bind_text(statement, place, time.ToString(@"yyyy\-MM\-dd HH\:mm\:ss.FFFFFFF", CultureInfo.InvariantCulture)),
        double or float => raw.sqlite3_bind_double(statement, place, Convert.ToDouble(value, CultureInfo.InvariantCulture)),
        byte[] bytes => raw.sqlite3_bind_blob(statement, place, bytes),
        _ => throw new ArgumentException($"A {value.GetType().Name} cannot be stored in bulk.", nameof(value)),
    };
}
