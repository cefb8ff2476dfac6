using System.Runtime.CompilerServices;
using Eso.Compute.Cpu;
using Eso.Compute.Cpu.Kernels;

namespace Eso.Cli.Benchmarks;

/// <summary>
/// The most that the cores can do: fused multiply-adds on the widest registers, with no memory traffic.
/// </summary>
internal static class FmaPeak
{
    // Independent chains hide the instruction's latency. With their two factors they fill 16 registers.
    private const int Chains = 14, Iterations = 100_000, TasksPerThread = 64, Rounds = 15;

    /// <summary>FLOP/s, the best of several rounds.</summary>
    public static double Measure(int threads) => Plan.WidestVector switch
    {
        512 => Measure<Simd512>(threads),
        256 => Measure<Simd256>(threads),
        _ => Measure<Simd128>(threads),
    };

    private static double Measure<V>(int threads)
        where V : struct, ISimd<V>
    {
        using var team = new Team(threads);
        var results = new float[threads * TasksPerThread];
        void Round() =>
            team.For(results.Length, results, static (results, task, _) => results[task] = Spin<V>(1e-3f, task));
        double seconds = Enumerable.Range(0, Rounds).Min(_ => Timing.SecondsOf(Round));
        return 2.0 * V.Count * Chains * Iterations * results.Length / seconds;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static float Spin<V>(float x, float y)
        where V : struct, ISimd<V>
    {
        V a = V.Broadcast(x), b = V.Broadcast(y);
        V c0 = a + b, c1 = c0 + a, c2 = c1 + a, c3 = c2 + a, c4 = c3 + a, c5 = c4 + a, c6 = c5 + a;
        V c7 = c6 + a, c8 = c7 + a, c9 = c8 + a, c10 = c9 + a, c11 = c10 + a, c12 = c11 + a, c13 = c12 + a;
        for (int i = 0; i < Iterations; i++)
        {
            c0 = V.Fma(a, b, c0);
            c1 = V.Fma(a, b, c1);
            c2 = V.Fma(a, b, c2);
            c3 = V.Fma(a, b, c3);
            c4 = V.Fma(a, b, c4);
            c5 = V.Fma(a, b, c5);
            c6 = V.Fma(a, b, c6);
            c7 = V.Fma(a, b, c7);
            c8 = V.Fma(a, b, c8);
            c9 = V.Fma(a, b, c9);
            c10 = V.Fma(a, b, c10);
            c11 = V.Fma(a, b, c11);
            c12 = V.Fma(a, b, c12);
            c13 = V.Fma(a, b, c13);
        }
        return V.Sum(c0 + c1 + c2 + c3 + c4 + c5 + c6 + c7 + c8 + c9 + c10 + c11 + c12 + c13);
    }
}
