using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Eso.Compute.Cpu;

/// <summary>The place and shape of a matrix in an arena that may not exist yet.</summary>
internal readonly record struct Region(long Offset, int Rows, int Columns, int Stride)
{
    public long Length => (long)Rows * Stride;

    public unsafe Matrix In(float* arena) => new(arena + Offset, Rows, Columns, Stride);
}

/// <summary>Hands out the regions of an arena, one after another, each on a cache line.</summary>
internal sealed class RegionAllocator
{
    public long Length { get; private set; }

    public Region Add(int rows, int columns) => Add(rows, columns, Arena.StrideFor(columns));

    public Region Add(int rows, int columns, int stride)
    {
        var region = new Region(Length, rows, columns, stride);
        long lines = (region.Length + Arena.Line - 1) / Arena.Line;
        Length += lines * Arena.Line;
        return region;
    }
}

/// <summary>One zeroed, aligned block of native memory.</summary>
internal sealed unsafe partial class Arena : SafeHandle
{
    /// <summary>The floats in a cache line, and in the widest vector.</summary>
    public const int Line = 16;

    public const int LineBytes = Line * sizeof(float);

    private const uint HugePage = 2 << 20;
    private const int UseHugePages = 14; // MADV_HUGEPAGE

    public Arena(long floats)
        : base(0, ownsHandle: true)
    {
        // The extra line lets a kernel read a whole vector at the end of the last row.
        nuint bytes = (nuint)(floats + Line) * sizeof(float);
        bool large = bytes >= HugePage && OperatingSystem.IsLinux();
        SetHandle((nint)NativeMemory.AlignedAlloc(bytes, large ? HugePage : LineBytes));
        // Walking down a column touches a new 4 KB page every few rows.
        // The advice may be refused, which costs only speed.
        if (large)
            _ = Advise(Data, bytes, UseHugePages);
        NativeMemory.Clear(Data, bytes);
    }

    public float* Data => (float*)handle;

    public override bool IsInvalid => handle == 0;

    /// <summary>
    /// Whole cache lines, and never a multiple of four of them: a column of such rows would fall into few of the
    /// cache's sets.
    /// </summary>
    public static int StrideFor(int columns)
    {
        int lines = (columns + Line - 1) / Line;
        return Line * (lines % 4 == 0 ? lines + 1 : lines);
    }

    /// <summary>The first cache line that starts at or after this address.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float* AlignToLine(void* address) => (float*)(((nint)address + (LineBytes - 1)) & -LineBytes);

    public static void Clear(float* data, long floats) => NativeMemory.Clear(data, (nuint)floats * sizeof(float));

    protected override bool ReleaseHandle()
    {
        NativeMemory.AlignedFree(Data);
        return true;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* start, nuint bytes, int advice);
}
