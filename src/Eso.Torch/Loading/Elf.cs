using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Eso.Torch.Loading;

/// <summary>Edits a 64-bit little-endian ELF library. The comments give the fields' names in elf.h.</summary>
internal static class Elf
{
    private const int VersionNeeds = 0x6ffffffe; // SHT_GNU_verneed
    private const int Weak = 2; // VER_FLG_WEAK

    /// <summary>
    /// Lets the library load where this symbol version is missing, by a flag on its entry in .gnu.version_r.
    /// </summary>
    public static void WeakenVersionNeed(byte[] library, string version)
    {
        int Half(int at) => ReadUInt16LittleEndian(library.AsSpan(at));
        int Word(int at) => ReadInt32LittleEndian(library.AsSpan(at));
        int Section(int index) => Word(0x28) + index * Half(0x3a); // e_shoff, e_shentsize

        byte[] name = Encoding.ASCII.GetBytes(version + '\0');
        int sectionCount = Half(0x3c); // e_shnum
        var sections = Enumerable.Range(0, sectionCount).Select(Section);
        int needsSection = sections.First(at => Word(at + 4) == VersionNeeds); // sh_type
        int stringsSection = Section(Word(needsSection + 0x28)); // sh_link
        int strings = Word(stringsSection + 0x18); // sh_offset

        // A linked list of the files needed, each with a linked list of the versions needed from it.
        int file = Word(needsSection + 0x18); // sh_offset
        int fileCount = Word(needsSection + 0x2c); // sh_info
        for (int i = 0; i < fileCount; i++)
        {
            int need = file + Word(file + 8); // vn_aux
            int needCount = Half(file + 2); // vn_cnt
            for (int j = 0; j < needCount; j++)
            {
                if (library.AsSpan(strings + Word(need + 8)).StartsWith(name)) // vna_name
                    library[need + 4] |= Weak; // vna_flags
                need += Word(need + 12); // vna_next
            }
            file += Word(file + 12); // vn_next
        }
    }
}
