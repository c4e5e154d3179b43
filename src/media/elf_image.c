/* Linked 32-bit ELF files, for the 68000 and for little-endian MIPS. */
#include "elf_image.h"

enum {
    CLASS_AT = 4,
    ORDER_AT = 5,
    TYPE_AT = 16,
    PROCESSOR_AT = 18,
    ENTRY_AT = 24,
    SEGMENTS_AT = 28,
    SECTIONS_AT = 32,
    SEGMENT_COUNT_AT = 44,
    SECTION_COUNT_AT = 48,
    HEADER_BYTES = 52
};
enum { ELFCLASS32 = 1, ELFDATA2MSB = 2, ET_REL = 1, PT_LOAD = 1, SHF_ALLOC = 2, R_68K_32 = 1 };
enum { SHT_RELA = 4, SHT_NOTE = 7, SHT_NOBITS = 8, SHT_LOPROC = 0x70000000, SHN_ABS = 0xFFF1 };

/* The 32-bit words of each kind of entry. */
enum { P_TYPE, P_OFFSET, P_VADDR, P_PADDR, P_FILESZ, P_MEMSZ, SEGMENT_WORDS = 8 };
enum { SH_TYPE = 1, SH_FLAGS, SH_ADDR, SH_OFFSET, SH_SIZE, SH_LINK, SH_INFO, SECTION_WORDS = 10 };
enum { RELOCATION_BYTES = 12, SYMBOL_BYTES = 16, SYMBOL_SECTION_AT = 14 };

enum { MOST_ENTRIES = 4096, MOST_IMAGE_BYTES = 16 << 20 };

/* Gives 0 beyond the file's end. */
static uint32_t number_at(const bt_file *elf, uint64_t at, unsigned size)
{
    if (at + size > elf->size)
        return 0;
    return elf->bytes[ORDER_AT] == ELFDATA2MSB ? load_big_endian(elf->bytes + at, size)
                                               : load_little_endian(elf->bytes + at, size);
}

static uint32_t segment(const bt_file *elf, uint64_t index, unsigned word)
{
    return number_at(elf, number_at(elf, SEGMENTS_AT, 4) + 4 * (index * SEGMENT_WORDS + word), 4);
}

static uint32_t section(const bt_file *elf, uint64_t index, unsigned word)
{
    return number_at(elf, number_at(elf, SECTIONS_AT, 4) + 4 * (index * SECTION_WORDS + word), 4);
}

static uint32_t segment_count(const bt_file *elf)
{
    return (uint32_t)smaller(number_at(elf, SEGMENT_COUNT_AT, 2), MOST_ENTRIES / 64);
}

static uint32_t section_count(const bt_file *elf)
{
    return (uint32_t)smaller(number_at(elf, SECTION_COUNT_AT, 2), MOST_ENTRIES);
}

typedef struct {
    uint64_t address, offset, file_bytes, memory_bytes;
} piece;

/* Sections are used if there are any: a segment may take in the ELF's own headers and notes. */
static piece piece_at(const bt_file *elf, uint32_t index)
{
    if (section_count(elf) == 0)
        return segment(elf, index, P_TYPE) != PT_LOAD
                   ? (piece){0}
                   : (piece){segment(elf, index, P_PADDR), segment(elf, index, P_OFFSET),
                             segment(elf, index, P_FILESZ), segment(elf, index, P_MEMSZ)};
    uint32_t type = section(elf, index, SH_TYPE);
    uint32_t address = section(elf, index, SH_ADDR);
    uint32_t offset = section(elf, index, SH_OFFSET);
    uint32_t size = section(elf, index, SH_SIZE);
    if (!(section(elf, index, SH_FLAGS) & SHF_ALLOC) || type == SHT_NOTE || type >= SHT_LOPROC)
        return (piece){0};
    /* Data that start-up code copies to RAM is stored elsewhere than it runs. */
    for (uint32_t i = 0; type != SHT_NOBITS && i < segment_count(elf); i++)
        if (segment(elf, i, P_TYPE) == PT_LOAD &&
            offset - segment(elf, i, P_OFFSET) < segment(elf, i, P_FILESZ))
            address = segment(elf, i, P_PADDR) + (offset - segment(elf, i, P_OFFSET));
    return (piece){address, offset, type == SHT_NOBITS ? 0 : size, size};
}

static bool check_header(file_reader *r, const bt_file *elf)
{
    if (elf->size < HEADER_BYTES)
        return bt_refuse_file(r, elf, "truncated: it ends inside its ELF header");
    uint32_t processor = number_at(elf, PROCESSOR_AT, 2);
    if (elf->bytes[CLASS_AT] != ELFCLASS32 ||
        processor != (elf->bytes[ORDER_AT] == ELFDATA2MSB ? ELF_M68K : ELF_MIPS))
        return bt_refuse_file(r, elf,
                              "this ELF is for neither a 68000 nor little-endian 32-bit MIPS");
    if (number_at(elf, TYPE_AT, 2) == ET_REL)
        return bt_refuse_file(r, elf, "this ELF is an object file; link it first, with ld");
    uint64_t end =
        number_at(elf, SECTIONS_AT, 4) + UINT64_C(4) * SECTION_WORDS * section_count(elf);
    return end <= elf->size || bt_refuse_file(r, elf, "truncated: the ELF's sections are missing");
}

static bool holds_relocations(const bt_file *elf, uint32_t index)
{
    return section(elf, index, SH_TYPE) == SHT_RELA &&
           section(elf, section(elf, index, SH_INFO), SH_FLAGS) & SHF_ALLOC;
}

bool bt_flatten_elf(file_reader *r, bt_file *file, elf_layout *layout)
{
    if (!check_header(r, file))
        return false;
    uint32_t pieces = section_count(file) ? section_count(file) : segment_count(file);
    uint64_t first = UINT64_MAX;
    uint64_t end = 0;
    uint64_t memory_end = 0;
    uint64_t copied = 0;
    bool has_relocations = false;
    for (uint32_t i = 0; i < pieces; i++) {
        piece p = piece_at(file, i);
        has_relocations |= i < section_count(file) && holds_relocations(file, i);
        memory_end = p.memory_bytes ? larger(memory_end, p.address + p.memory_bytes) : memory_end;
        if (p.file_bytes == 0)
            continue;
        if (p.offset + p.file_bytes > file->size)
            return bt_refuse_file(r, file, "truncated: a part of the ELF lies beyond its end");
        first = smaller(first, p.address);
        end = larger(end, p.address + p.file_bytes);
        copied += p.file_bytes;
    }
    if (end == 0)
        return bt_refuse_file(r, file, "this ELF has nothing to load");
    if (larger(end - first, copied) > MOST_IMAGE_BYTES)
        return bt_refuse_file(r, file, "this ELF spreads from $%llX to $%llX; link it within 16 MB",
                              (unsigned long long)first, (unsigned long long)end);
    uint8_t *bytes = bt_add_buffer(r, (size_t)(end - first));
    for (uint32_t i = 0; bytes && i < pieces; i++) {
        piece p = piece_at(file, i);
        if (p.file_bytes)
            memcpy(bytes + (p.address - first), file->bytes + p.offset, (size_t)p.file_bytes);
    }
    uint32_t entry = number_at(file, ENTRY_AT, 4);
    *layout = (elf_layout){.processor = number_at(file, PROCESSOR_AT, 2),
                           .address = (uint32_t)first,
                           .entry = entry >= first && entry < end ? entry : (uint32_t)first,
                           .zeroed_bytes = (uint32_t)(larger(memory_end, end) - end),
                           .can_move = has_relocations || first == 0};
    if (bytes)
        *file = (bt_file){bytes, (size_t)(end - first), file->name};
    return bytes;
}

void bt_move_elf(const bt_file *elf, uint8_t *image, size_t size, elf_layout *layout,
                 uint32_t address)
{
    uint32_t distance = address - layout->address;
    size_t budget = elf->size / RELOCATION_BYTES; /* sections may not share their entries */
    for (uint32_t i = 0; i < section_count(elf); i++) {
        uint64_t at = section(elf, i, SH_OFFSET);
        uint64_t end = holds_relocations(elf, i) ? at + section(elf, i, SH_SIZE) : 0;
        uint64_t symbols = section(elf, section(elf, i, SH_LINK), SH_OFFSET);
        for (; at < end && budget; at += RELOCATION_BYTES, budget--) {
            uint64_t place = number_at(elf, at, 4) - layout->address;
            uint64_t symbol = number_at(elf, at + 4, 3);
            uint32_t home = number_at(elf, symbols + symbol * SYMBOL_BYTES + SYMBOL_SECTION_AT, 2);
            if (number_at(elf, at + 7, 1) == R_68K_32 && home && home != SHN_ABS &&
                place + 4 <= size)
                store_big_endian(image + place, 4, load_big_endian(image + place, 4) + distance);
        }
    }
    layout->address = address;
    layout->entry += distance;
}
