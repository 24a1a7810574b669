using System.Text.Json;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace Signalbox.Persistence.Stores;

public static class BulkSql
{
    /// <summary>
    /// Inserts rows in one transaction and skips those whose key is already there, which EF cannot express.
    /// The table and column names are put into the SQL as they are, so they must be constants.
    /// </summary>
    public static Task InsertMissingAsync(this DbContext db, string table, string[] columns, IEnumerable<object?[]> rows, CancellationToken cancellation) =>
        db.InsertAsync(table, columns, rows, "DO NOTHING", cancellation);

    /// <summary>As <see cref="InsertMissingAsync"/>, for many small rows without binary columns. PostgreSQL takes them as one statement. The connection stays open until the context is disposed.</summary>
    public static async Task InsertManyMissingAsync(this DbContext db, string table, string[] columns, IEnumerable<object?[]> rows, CancellationToken cancellation)
    {
        await db.Database.OpenConnectionAsync(cancellation);

        // A database in SQL_ASCII refuses JSON's escapes for other letters.
        var takesJson = db.Database.GetDbConnection() is NpgsqlConnection postgres && postgres.PostgresParameters.GetValueOrDefault("server_encoding") == "UTF8";
        var names = string.Join(", ", columns);
        await (!takesJson ? db.InsertMissingAsync(table, columns, rows, cancellation) : db.RunForEachAsync(
            $"INSERT INTO {table} ({names}) SELECT {names} FROM json_populate_recordset(NULL::{table}, $1::json) ON CONFLICT DO NOTHING",
            [[JsonSerializer.Serialize(rows.Select(row => columns.Zip(row).ToDictionary()))]],
            cancellation));
    }

    /// <summary>As <see cref="InsertMissingAsync"/>, but a row whose key is there adds its <paramref name="sums"/>, which follow the key's columns.</summary>
    public static Task InsertOrAddAsync(this DbContext db, string table, string[] key, string[] sums, IEnumerable<object?[]> rows, CancellationToken cancellation) => db.InsertAsync(
        table, [.. key, .. sums], rows, $"({string.Join(", ", key)}) DO UPDATE SET {string.Join(", ", sums.Select(sum => $"{sum} = {table}.{sum} + excluded.{sum}"))}", cancellation);

    /// <summary>As <see cref="InsertMissingAsync"/>, but a row whose key is there replaces its <paramref name="values"/>, which follow the key's columns.</summary>
    public static Task InsertOrReplaceAsync(this DbContext db, string table, string[] key, string[] values, IEnumerable<object?[]> rows, CancellationToken cancellation) => db.InsertAsync(
        table, [.. key, .. values], rows, $"({string.Join(", ", key)}) DO UPDATE SET {string.Join(", ", values.Select(value => $"{value} = excluded.{value}"))}", cancellation);

    /// <summary>Runs a statement with the parameters <c>$1</c>, <c>$2</c> and so on for each row, in order and in one transaction.</summary>
    public static async Task RunForEachAsync(this DbContext db, string sql, IEnumerable<object?[]> rows, CancellationToken cancellation)
    {
        await using var own = db.Database.CurrentTransaction is null ? await db.Database.BeginTransactionAsync(cancellation) : null;
        if (db.Database.GetDbConnection() is SqliteConnection sqlite)
        {
            SqliteRows.Run(sqlite, sql, rows, cancellation);
        }
        else
        {
            await SendAsBatchAsync((NpgsqlConnection)db.Database.GetDbConnection(), sql, rows, cancellation);
        }

        await (own?.CommitAsync(cancellation) ?? Task.CompletedTask);
    }

    private static Task InsertAsync(this DbContext db, string table, string[] columns, IEnumerable<object?[]> rows, string onConflict, CancellationToken cancellation) => db.RunForEachAsync(
        $"INSERT INTO {table} ({string.Join(", ", columns)}) VALUES ({string.Join(", ", columns.Select((_, index) => $"${index + 1}"))}) ON CONFLICT {onConflict}", rows, cancellation);

    private static async Task SendAsBatchAsync(NpgsqlConnection connection, string sql, IEnumerable<object?[]> rows, CancellationToken cancellation)
    {
        await using var batch = connection.CreateBatch();
        foreach (var row in rows)
        {
            var command = new NpgsqlBatchCommand(sql);
            command.Parameters.AddRange(Array.ConvertAll(row, value => new NpgsqlParameter { Value = value ?? DBNull.Value }));
            batch.BatchCommands.Add(command);
        }

        await (batch.BatchCommands.Count > 0 ? batch.ExecuteNonQueryAsync(cancellation) : Task.CompletedTask);
    }
}
