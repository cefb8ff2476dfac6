using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Eso.Torch.Loading;

/// <summary>Edits a 64-bit little-endian ELF library. The comments give the fields' names in elf.h.</summary>
internal static class Elf
{
    private const int VersionNeeds = 0x6ffffffe, Weak = 2;

    /// <summary>Lets the library load where this symbol version is missing, by a flag on its entry in .gnu.version_r.</summary>
    public static void WeakenVersionNeed(byte[] library, string version)
    {
        int Half(int at) => ReadUInt16LittleEndian(library.AsSpan(at));
        int Word(int at) => ReadInt32LittleEndian(library.AsSpan(at));
        int Section(int index) => Word(0x28) + index * Half(0x3a); // e_shoff, e_shentsize

        byte[] name = Encoding.ASCII.GetBytes(version + '\0');
        int header = Enumerable.Range(0, Half(0x3c)).Select(Section).First(at => Word(at + 4) == VersionNeeds); // e_shnum, sh_type
        int strings = Word(Section(Word(header + 0x28)) + 0x18); // sh_link, sh_offset
        for (int file = Word(header + 0x18), files = Word(header + 0x2c); files > 0; files--, file += Word(file + 12)) // sh_info, vn_next
        {
            for (int need = file + Word(file + 8), needs = Half(file + 2); needs > 0; needs--, need += Word(need + 12)) // vn_aux, vn_cnt
            {
                if (library.AsSpan(strings + Word(need + 8)).StartsWith(name)) // vna_name
                    library[need + 4] |= Weak; // vna_flags
            }
        }
    }
}
