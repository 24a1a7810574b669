using System.Security.Cryptography;
using System.Text;

namespace Signalbox.ServiceDefaults.Callers;

public static class KeyHash
{
    public const int MaxKeyLength = 256;

    // Setting up OpenSSL's context costs several times what hashing a key does.
    [ThreadStatic]
    private static IncrementalHash? s_hash;

    /// <summary>Generated keys are too random to guess, so a fast hash protects them as well as a slow one would.</summary>
    public static string Of(string key)
    {
        s_hash ??= IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        s_hash.AppendData(Encoding.UTF8.GetBytes(key));
        return Convert.ToHexString(s_hash.GetHashAndReset());
    }
}
