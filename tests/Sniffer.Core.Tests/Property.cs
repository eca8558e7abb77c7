using CsCheck;

namespace Sniffer.Core.Tests;

internal static class Property
{
    /// <summary>Checks the same cases on every run. CsCheck's own Sample seeds only its first.</summary>
    public static void Holds<T>(this Gen<T> cases, Action<T> check)
    {
        for (uint stream = 1; stream <= 100; stream++)
        {
            cases.Sample(check, seed: new PCG(stream, stream).ToString(), iter: 1, threads: 1);
        }
    }
}
