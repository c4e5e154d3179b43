/* Tells which machine a file is for, and brings it into the form that that machine's loader takes.
 */
#include "../media/images.h"

#include <stdlib.h>

enum { COPIER_HEADER_BYTES = 512, MOST_HEADER_BYTES = 0x800 };

uint8_t *bt_unwrap_buffer(unwrapping *u, size_t size)
{
    uint8_t *bytes = u->buffer_count < MOST_BUFFERS ? calloc(bt_later(size, 1), 1) : NULL;
    if (bytes)
        u->buffers[u->buffer_count++] = bytes;
    else
        bt_refuse(u->order, NULL, "out of memory");
    return bytes;
}

void bt_free_unwrapping(unwrapping *u)
{
    while (u->buffer_count)
        free(u->buffers[--u->buffer_count]);
}

bool bt_is_padding(const uint8_t *bytes, size_t first, size_t size)
{
    enum { END_OF_TEXT = 0x1A };
    for (size_t i = first; i < size; i++)
        if (bytes[i] != bytes[first])
            return false;
    return first >= size || bytes[first] == 0 || bytes[first] == 0xFF ||
           bytes[first] == END_OF_TEXT;
}

/* ---- Recognising ---- */

/* The first machine, no kin of `other`, whose loader knows the file as it is. */
static const bt_machine *find_taker(const bt_file *file, const bt_machine *other)
{
    const bt_machine *machine;
    for (size_t i = 0; (machine = bt_machine_at(i)); i++)
        if (machine->maker->recognises && !(other && machine->kin == other->kin) &&
            machine->maker->recognises(file))
            break;
    return machine;
}

static const image_format *find_image_format(const bt_file *file)
{
    static const image_format *const formats[] = {&bt_p00_format, &bt_t64_format, &bt_msa_format,
                                                  &bt_d64_format, &bt_st_format};
    for (size_t i = 0; i < sizeof formats / sizeof formats[0]; i++)
        if (formats[i]->recognises(file))
            return formats[i];
    return NULL;
}

static bool is_elf(const bt_file *file)
{
    return STARTS_WITH(file, "\177ELF");
}

static bool is_swapped_st_program(const bt_file *file)
{
    return STARTS_WITH(file, "\x1A\x60");
}

/* Refuses what is known to be no program of ours. */
static bool check_kind(machine_order *order, const bt_file *file)
{
#define KIND(magic, about) \
    { \
        magic, sizeof(magic) - 1, about \
    }
    static const struct {
        const char *magic;
        size_t size;
        const char *about;
    } kinds[] = {
        KIND("C64 CARTRIDGE", "a C64 cartridge, which is not modelled; give a .prg"),
        KIND("C64-TAPE-RAW", "a C64 tape's pulses, which need a drive; give a .t64 or a .prg"),
        KIND("GCR-1541", "a .g64 image, which needs a drive; give a .d64 or a .prg"),
        KIND("PSID", "a SID tune, which has no player; give a .prg"),
        KIND("RSID", "a SID tune, which has no player; give a .prg"),
        KIND("RSY\0", "a .stx image, which needs a drive; give a .st, a .msa or the program"),
        KIND("\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0",
             "a CD image, which needs a drive; give the program that is on it"),
        KIND("NES\x1A", "an NES cartridge, and there is no such machine here"),
        KIND("\0\0\3\xF3\0\0\0\0", "an Amiga program, and there is no such machine here"),
        KIND("PK\3\4", "a zip archive; unpack it first"),
        KIND("\x1F\x8B\x08", "a gzip archive; unpack it first"),
    };
    char label[BT_LABEL_BYTES];
    char reason[BT_ERROR_BYTES];
    for (size_t i = 0; i < sizeof kinds / sizeof kinds[0]; i++)
        if (file->size >= kinds[i].size && memcmp(file->bytes, kinds[i].magic, kinds[i].size) == 0)
            return bt_refuse(order, file, "this is %s", kinds[i].about);
    return !bt_state_label(file->bytes, file->size, label, reason) ||
           bt_refuse(order, file, "this is a saved state; give it after --resume");
}

/* Drops a header that a copier put before a file which is known without it. */
static void drop_copier_header(bt_file *file)
{
    if (file->size <= COPIER_HEADER_BYTES || find_taker(file, NULL))
        return;
    bt_file rest = {file->bytes + COPIER_HEADER_BYTES, file->size - COPIER_HEADER_BYTES,
                    file->name};
    if (find_taker(&rest, NULL))
        *file = rest;
}

static const bt_machine *machine_for_plain(const bt_file *file)
{
    const bt_machine *machine = find_taker(file, NULL);
    return machine || !is_swapped_st_program(file) ? machine : &bt_atari_st;
}

static const bt_machine *recognise(unwrapping *u, bt_file file)
{
    const image_format *format = find_image_format(&file);
    elf_layout elf = {0};
    if (format)
        return format->machine;
    if (!check_kind(u->order, &file) || (is_elf(&file) && !bt_flatten_elf(u, &file, 0, &elf)))
        return NULL;
    drop_copier_header(&file);
    const bt_machine *machine = machine_for_plain(&file);
    const bt_machine *rival = machine ? find_taker(&file, machine) : NULL;
    if (machine && !rival)
        return machine;
    if (rival)
        bt_refuse(u->order, &file, "this could be for %s or for %s; say which with --machine",
                  machine->name, rival->name);
    else if (elf.processor == ELF_MIPS)
        return &bt_ps1;
    else if (elf.processor == ELF_M68K)
        bt_refuse(u->order, &file,
                  "this ELF is for a 68000, and has no machine's header; pass --machine atari-st, "
                  "megadrive or bare68k");
    else
        bt_refuse(u->order, &file,
                  file.size ? "cannot tell which machine this is for; say so with --machine"
                            : "the file is empty");
    return NULL;
}

const bt_machine *bt_recognise(machine_order *order)
{
    unwrapping u = {.order = order};
    const bt_machine *machine = recognise(&u, order->setup->program);
    bt_free_unwrapping(&u);
    return machine;
}

/* ---- Unwrapping ---- */

static bool refuse_machine(unwrapping *u, const bt_machine *machine)
{
    return bt_refuse(u->order, &u->setup.program, "this is for %s, not %s; pass --machine %s",
                     machine->name, u->order->machine->name, machine->name);
}

static bool swap_bytes(unwrapping *u, bt_file *file)
{
    uint8_t *bytes = bt_unwrap_buffer(u, file->size + 1);
    for (size_t i = 0; bytes && i < file->size; i++)
        bytes[bt_earlier(i ^ 1, file->size - 1)] = file->bytes[i];
    file->bytes = bytes;
    return bytes;
}

static void place_at(bt_setup *setup, const elf_layout *elf)
{
    if (!setup->has_load_address)
        setup->load_address = elf->address;
    if (!setup->has_start_address)
        setup->start_address = setup->load_address + (elf->entry - elf->address);
    setup->has_load_address = setup->has_start_address = true;
}

static uint8_t *prepend(unwrapping *u, size_t count)
{
    u->setup.program.bytes -= count;
    u->setup.program.size += count;
    return u->buffers[u->buffer_count - 1] + MOST_HEADER_BYTES - count;
}

static void dress_as_ps1_program(unwrapping *u, const elf_layout *elf)
{
    enum { SIZE_AT = 0x1C };
    static const char magic[] = "PS-X EXE";
    size_t size = u->setup.program.size;
    uint8_t *header = memcpy(prepend(u, MOST_HEADER_BYTES), magic, sizeof magic);
    store_little_endian(header + SIZE_AT, 4, (uint32_t)size);
    place_at(&u->setup, elf);
}

static void dress_as_st_program(unwrapping *u, const bt_file *original, elf_layout *elf)
{
    enum { TEXT_AT = 2, BSS_AT = 10, ABSOLUTE_AT = 26, HEADER_BYTES = 28, USUAL_ADDRESS = 0x10100 };
    size_t size = u->setup.program.size;
    uint8_t *header = prepend(u, HEADER_BYTES);
    store_big_endian(header, 2, 0x601A);
    store_big_endian(header + TEXT_AT, 4, (uint32_t)size);
    store_big_endian(header + BSS_AT, 4, elf->zeroed_bytes);
    store_big_endian(header + ABSOLUTE_AT, 2, 1);
    if (elf->can_move)
        bt_move_elf(original, header + HEADER_BYTES, size, elf,
                    u->setup.has_load_address ? u->setup.load_address : USUAL_ADDRESS);
    place_at(&u->setup, elf);
}

/* An image that holds a machine's own header is that machine's file already. */
static bool open_elf(unwrapping *u)
{
    const bt_machine *machine = u->order->machine;
    bt_file *file = &u->setup.program;
    const bt_file original = *file;
    elf_layout elf;
    if (!bt_flatten_elf(u, file, MOST_HEADER_BYTES, &elf))
        return false;
    if (find_taker(file, NULL))
        return true;
    if (elf.processor == ELF_MIPS && machine->kin != &bt_ps1)
        return refuse_machine(u, &bt_ps1);
    if (elf.processor == ELF_MIPS)
        dress_as_ps1_program(u, &elf);
    else if (machine == &bt_atari_st)
        dress_as_st_program(u, &original, &elf);
    else if (machine == &bt_bare68k && elf.address)
        place_at(&u->setup, &elf);
    else if (machine->kin != &bt_megadrive && machine->kin != &bt_neogeo && machine != &bt_bare68k)
        return bt_refuse(u->order, file,
                         "this ELF is for a 68000; pass --machine atari-st, megadrive or bare68k");
    else if (elf.address)
        return bt_refuse(u->order, file, "this ELF is linked at $%X, and a cartridge lies at 0",
                         (unsigned)elf.address);
    return true;
}

/* With an address given, the bytes may be anything, and may only happen to look like a file. */
static bool open_plain(unwrapping *u)
{
    const bt_machine *machine = u->order->machine;
    bt_file *file = &u->setup.program;
    if (machine == &bt_atari_st && is_swapped_st_program(file))
        return swap_bytes(u, file);
    if (u->setup.has_load_address || u->setup.has_start_address)
        return true;
    if (!check_kind(u->order, file))
        return false;
    drop_copier_header(file);
    const bt_machine *found = machine_for_plain(file);
    const bt_machine *rival = found ? find_taker(file, found) : NULL;
    return !found || found->kin == machine->kin || (rival && rival->kin == machine->kin) ||
           refuse_machine(u, found);
}

static bool open_program(unwrapping *u)
{
    bt_file *file = &u->setup.program;
    const image_format *format = find_image_format(file);
    if (format)
        return format->machine->kin == u->order->machine->kin ? format->open(u)
                                                              : refuse_machine(u, format->machine);
    if (u->setup.member)
        return bt_refuse(u->order, file, "this is no archive or image, so it holds no '%.40s'",
                         u->setup.member);
    return (!is_elf(file) || open_elf(u)) && open_plain(u);
}

/* A TOS begins with a short branch. */
static bool open_firmware(unwrapping *u)
{
    enum { BRA = 0x60 };
    bt_file *file = &u->setup.firmware;
    elf_layout elf;
    if (is_elf(file))
        return bt_flatten_elf(u, file, 0, &elf);
    return u->order->machine != &bt_atari_st || file->size < 2 || file->bytes[0] == BRA ||
           file->bytes[1] != BRA || swap_bytes(u, file);
}

bool bt_unwrap(unwrapping *u)
{
    u->setup = *u->order->setup;
    return (!u->setup.firmware.bytes || open_firmware(u)) &&
           (!u->setup.program.bytes || open_program(u));
}
