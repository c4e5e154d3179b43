/* Tells which machine a file is for, and unwraps it, by each machine's table of forms. */
#include "maker.h"

#include <stdio.h>

enum { COPIER_HEADER_BYTES = 512, MACHINE_LIST_BYTES = 80 };

static const file_forms *forms_of(const bt_machine *machine)
{
    static const file_forms none = {0};
    return machine->kin->maker->forms ? machine->kin->maker->forms : &none;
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

/* The first machine whose loader knows the file as it is, but for variants of `other`. */
static const bt_machine *find_taker(const bt_file *file, const bt_machine *other)
{
    const bt_machine *machine;
    for (size_t i = 0; (machine = bt_machine_at(i)); i++)
        if (machine->maker->recognises && !(other && machine->kin == other->kin) &&
            machine->maker->recognises(file))
            break;
    return machine;
}

static const image_format *image_format_for(const bt_machine *machine, const bt_file *file)
{
    const image_format *const *format = forms_of(machine)->images;
    while (*format && !(*format)->recognises(file))
        format++;
    return *format;
}

static bool is_image_for(const bt_machine *machine, const bt_file *file)
{
    return image_format_for(machine, file);
}

static bool is_swapped_for(const bt_machine *machine, const bt_file *file)
{
    return forms_of(machine)->is_swapped_program && forms_of(machine)->is_swapped_program(file);
}

static const bt_machine *find_machine(bool (*fits)(const bt_machine *, const bt_file *),
                                      const bt_file *file)
{
    size_t i = 0;
    while (bt_machine_at(i) && !fits(bt_machine_at(i), file))
        i++;
    return bt_machine_at(i);
}

static bool check_against(machine_order *order, const bt_file *file, const refused_form *form)
{
    for (; form && form->magic; form++)
        if (file->size >= form->size && memcmp(file->bytes, form->magic, form->size) == 0)
            return bt_refuse(order, file, "this is %s", form->about);
    return true;
}

/* Refuses what is known to be no program that any machine here can run. */
static bool check_kind(machine_order *order, const bt_file *file)
{
    static const refused_form of_no_machine[] = {
        REFUSED_FORM("\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0",
                     "a CD image, which needs a drive; give the program that is on it"),
        REFUSED_FORM("NES\x1A", "an NES cartridge, and there is no such machine here"),
        REFUSED_FORM("\0\0\3\xF3\0\0\0\0", "an Amiga program, and there is no such machine here"),
        REFUSED_FORM("PK\3\4", "a zip archive; unpack it first"),
        REFUSED_FORM("\x1F\x8B\x08", "a gzip archive; unpack it first"),
        {0}};
    char label[BT_LABEL_BYTES];
    char reason[BT_ERROR_BYTES];
    for (size_t i = 0; bt_machine_at(i); i++)
        if (!check_against(order, file, forms_of(bt_machine_at(i))->refused))
            return false;
    return check_against(order, file, of_no_machine) &&
           (!bt_state_label(file->bytes, file->size, label, reason) ||
            bt_refuse(order, file, "this is a saved state; give it after --resume"));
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
    return machine ? machine : find_machine(is_swapped_for, file);
}

/* Refuses an ELF with the machines that would take it. Returns that machine if there is but one. */
static const bt_machine *refuse_elf(machine_order *order, const bt_file *file,
                                    elf_processor processor)
{
    char names[MACHINE_LIST_BYTES] = "";
    const bt_machine *only = NULL;
    const bt_machine *machine;
    for (size_t i = 0; (machine = bt_machine_at(i)); i++) {
        size_t used = strlen(names);
        if (machine != machine->kin || forms_of(machine)->processor != processor)
            continue;
        snprintf(names + used, sizeof names - used, "%s%s", used ? " or " : "", machine->name);
        only = used ? NULL : machine;
    }
    bt_refuse(order, file, "this ELF is for %s, and has no machine's header; pass --machine %s",
              processor == ELF_MIPS ? "MIPS" : "a 68000", names);
    return only;
}

const bt_machine *bt_recognise(machine_order *order)
{
    bt_file file = order->setup->program;
    const bt_machine *machine = find_machine(is_image_for, &file);
    elf_layout elf = {0};
    if (machine)
        return machine;
    if (!check_kind(order, &file) ||
        (bt_is_elf(&file) && !bt_flatten_elf(&order->reader, &file, &elf)))
        return NULL;
    drop_copier_header(&file);
    machine = machine_for_plain(&file);
    const bt_machine *rival = machine ? find_taker(&file, machine) : NULL;
    if (machine && !rival)
        return machine;
    if (rival)
        bt_refuse(order, &file, "this could be for %s or for %s; say which with --machine",
                  machine->name, rival->name);
    else if (elf.processor)
        return refuse_elf(order, &file, elf.processor);
    else
        bt_refuse(order, &file,
                  file.size ? "cannot tell which machine this is for; say so with --machine"
                            : "the file is empty");
    return NULL;
}

/* ---- ELF ---- */

uint8_t *bt_add_header(machine_order *order, size_t size)
{
    bt_file *file = &order->setup->program;
    uint8_t *header = bt_add_buffer(&order->reader, size + file->size);
    if (header) {
        memcpy(header + size, file->bytes, file->size);
        *file = (bt_file){header, size + file->size, file->name};
    }
    return header;
}

void bt_place_as_linked(machine_order *order, const elf_layout *layout)
{
    bt_setup *setup = order->setup;
    if (!setup->has_load_address)
        setup->load_address = layout->address;
    if (!setup->has_start_address)
        setup->start_address = setup->load_address + (layout->entry - layout->address);
    setup->has_load_address = setup->has_start_address = true;
}

static bool take_cartridge_elf(machine_order *order, const bt_file *elf, elf_layout *layout)
{
    return layout->address == 0 ||
           bt_refuse(order, elf, "this ELF is linked at $%X, and a cartridge lies at 0",
                     (unsigned)layout->address);
}

const file_forms bt_cartridge_forms = {.processor = ELF_M68K, .take_elf = take_cartridge_elf};

/* An ELF whose image holds a machine's own header is that machine's file already. */
static bool open_elf(machine_order *order)
{
    const file_forms *forms = forms_of(order->machine);
    bt_file *file = &order->setup->program;
    const bt_file elf = *file;
    elf_layout layout;
    if (!bt_flatten_elf(&order->reader, file, &layout))
        return false;
    if (find_taker(file, NULL))
        return true;
    if (forms->take_elf && layout.processor == forms->processor)
        return forms->take_elf(order, &elf, &layout);
    refuse_elf(order, file, layout.processor);
    return false;
}

/* ---- Images ---- */

static bool open_image(machine_order *order, const bt_file *file)
{
    disk_image image = {image_format_for(order->machine, file), *file};
    if (!image.format || (image.format->open && !image.format->open(&order->reader, &image.file)))
        return false;
    order->image = image;
    return true;
}

void bt_reopen_image(machine_order *order, const bt_file *program)
{
    if (program->bytes)
        open_image(order, program);
}

const bt_medium *bt_attach_medium(machine_order *order)
{
    typedef struct {
        bt_medium medium;
        disk_image image;
        uint8_t bytes[];
    } attachment;
    const disk_image *image = &order->image;
    if (!image->format && !order->setup->medium)
        return NULL;
    attachment *a = bt_board_allocate(order->board, sizeof *a + image->file.size);
    if (!a)
        return NULL;
    if (image->format) {
        memcpy(a->bytes, image->file.bytes, image->file.size);
        a->image = (disk_image){image->format, {a->bytes, image->file.size, NULL}};
    }
    a->medium = image->format ? bt_image_medium(&a->image) : *order->setup->medium;
    return &a->medium;
}

/* ---- Unwrapping ---- */

static bool refuse_machine(machine_order *order, const bt_machine *machine)
{
    return bt_refuse(order, &order->setup->program, "this is for %s, not %s; pass --machine %s",
                     machine->name, order->machine->name, machine->name);
}

static bool swap_bytes(machine_order *order, bt_file *file)
{
    uint8_t *bytes = bt_add_buffer(&order->reader, file->size);
    for (size_t i = 0; bytes && i < file->size; i++)
        bytes[smaller(i ^ 1, file->size - 1)] = file->bytes[i];
    file->bytes = bytes;
    return bytes;
}

/* With an address given, the bytes may be anything, and may only happen to look like a file. */
static bool open_plain(machine_order *order)
{
    const bt_machine *machine = order->machine;
    bt_file *file = &order->setup->program;
    if (is_swapped_for(machine, file))
        return swap_bytes(order, file);
    if (order->setup->has_load_address || order->setup->has_start_address)
        return true;
    if (!check_kind(order, file))
        return false;
    drop_copier_header(file);
    const bt_machine *found = machine_for_plain(file);
    const bt_machine *rival = found ? find_taker(file, found) : NULL;
    return !found || found->kin == machine->kin || (rival && rival->kin == machine->kin) ||
           refuse_machine(order, found);
}

static bool open_program(machine_order *order)
{
    bt_setup *setup = order->setup;
    bt_file *file = &setup->program;
    if (is_image_for(order->machine, file))
        return open_image(order, file) &&
               bt_take_program(&order->reader, &order->image, setup->member,
                               forms_of(order->machine)->rank, &order->member, file);
    const bt_machine *other = find_machine(is_image_for, file);
    if (other)
        return refuse_machine(order, other);
    if (setup->member)
        return bt_refuse(order, file, "this is no archive or image, so it holds no '%.40s'",
                         setup->member);
    return (!bt_is_elf(file) || open_elf(order)) && open_plain(order);
}

static bool open_firmware(machine_order *order)
{
    const file_forms *forms = forms_of(order->machine);
    bt_file *file = &order->setup->firmware;
    elf_layout layout;
    if (bt_is_elf(file))
        return bt_flatten_elf(&order->reader, file, &layout);
    return !forms->is_swapped_firmware || !forms->is_swapped_firmware(file) ||
           swap_bytes(order, file);
}

bool bt_unwrap(machine_order *order)
{
    return (!order->setup->firmware.bytes || open_firmware(order)) &&
           (!order->setup->program.bytes || open_program(order));
}
