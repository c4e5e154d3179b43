#include "names.h"

#include "symbol_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    job *j;
    uint32_t program_address; /* where a system has put the program; 0 if none has, or unknown */
    /* The first file whose names will be missing or misplaced. The run goes on without them. */
    char warning[LINE_BYTES];
} naming;

static void warn(naming *n, const bt_file *file, const char *text)
{
    if (!*n->warning)
        snprintf(n->warning, sizeof n->warning, "%.700s: %.300s", file->name, text);
}

static bool is_gemdos_program(const bt_file *file)
{
    return file->size >= 2 && load_big_endian(file->bytes, 2) == 0x601A;
}

static bool has_symbol_table(const bt_file *program)
{
    enum { TABLE_BYTES_AT = 14 };
    return program->size >= TABLE_BYTES_AT + 4 &&
           load_big_endian(program->bytes + TABLE_BYTES_AT, 4);
}

static bool is_the_program(const job *j, const bt_file *file)
{
    const bt_file *program = &j->setup.program;
    return program->bytes && file->size == program->size &&
           memcmp(file->bytes, program->bytes, file->size) == 0;
}

static bool relocates_programs(const job *j)
{
    return j->machine->kin == bt_machine_find("atari-st");
}

/* These two return false if the symbols move with the program, and its place is not known. */
static bool find_offset_of_elf(const naming *n, const bt_file *file, elf_placing placing,
                               uint32_t *offset)
{
    const bt_setup *setup = &n->j->setup;
    bool is_program = is_the_program(n->j, file);
    if (n->program_address && (is_program || placing.can_move))
        *offset = n->program_address - placing.first_address;
    else if (is_program && setup->has_load_address)
        *offset = setup->load_address - placing.first_address;
    else
        return !(placing.can_move && relocates_programs(n->j) && setup->state.bytes);
    return true;
}

static bool find_offset_of_gemdos(const naming *n, const bt_file *program, uint32_t *offset)
{
    *offset = n->program_address;
    return n->program_address || !has_symbol_table(program);
}

/* A label file does not say whether it counts from the program's start. But a system puts no code
 * at address 0, so a file with a label there does, unless it also has one where the program is. */
static uint32_t offset_of_labels(naming *n, const bt_file *file)
{
    bt_symbols *trial = n->program_address ? bt_symbols_create() : NULL;
    bool has_0 = false;
    bool has_start = false;
    bool is_any_in_program = false;
    bool has_labels = false;
    if (trial)
        read_symbol_file(trial, file, 0);
    const bt_symbol *symbol;
    for (size_t i = 0; (symbol = bt_symbols_at(trial, i)) && !symbol->is_equate; i++) {
        has_labels = true;
        has_0 |= symbol->address == 0;
        has_start |= symbol->address == n->program_address;
        is_any_in_program |= symbol->address >= n->program_address;
    }
    bt_symbols_destroy(trial);
    if (has_0 && !has_start)
        return n->program_address;
    char text[LINE_BYTES];
    snprintf(text, sizeof text,
             "its labels all lie below the program; if they count from its start, add "
             "--symbols-at 0x%" PRIX32,
             n->program_address);
    if (has_labels && !is_any_in_program)
        warn(n, file, text);
    return 0;
}

static const char *add_file(naming *n, const bt_file *file, bool takes_option)
{
    const run_arguments *a = &n->j->arguments;
    elf_placing placing;
    uint32_t offset = 0;
    bool is_placed = true;
    if (takes_option && a->has_symbols_at)
        offset = (uint32_t)a->symbols_at;
    else if (find_elf_placing(file, &placing))
        is_placed = find_offset_of_elf(n, file, placing, &offset);
    else if (is_gemdos_program(file))
        is_placed = find_offset_of_gemdos(n, file, &offset);
    else
        offset = offset_of_labels(n, file);
    return is_placed ? read_symbol_file(n->j->symbols, file, offset)
                     : "its symbols move with the program, whose place is not known here; give "
                       "that with --symbols-at";
}

static bool add_label_files(naming *n)
{
    for (const char *const *path = n->j->arguments.symbol_files; *path; path++) {
        input_file input;
        bool is_read = read_file(*path, &input);
        const char *problem = is_read ? add_file(n, &input.file, true) : NULL;
        if (problem)
            complain("%s: %s", input.name, problem);
        free_file(&input);
        if (!is_read || problem)
            return false;
    }
    return true;
}

static void warn_of_own(naming *n, const bt_file *file, const char *problem)
{
    if (problem && !means_no_symbols(problem))
        warn(n, file, problem);
}

/* A GEMDOS program may have come out of a disk image. --symbols-at moves the program's own symbols
 * if there is no label file for it to be meant for. */
static void add_own_symbols(naming *n)
{
    const job *j = n->j;
    bool takes_option = !j->arguments.symbol_files[0];
    bt_file program = j->setup.program;
    elf_placing placing;
    if (find_elf_placing(&j->setup.firmware, &placing))
        warn_of_own(n, &j->setup.firmware, read_symbol_file(j->symbols, &j->setup.firmware, 0));
    if (find_elf_placing(&program, &placing)) {
        warn_of_own(n, &program, add_file(n, &program, takes_option));
    } else if (relocates_programs(j)) {
        program.size = bt_machine_extract(j->machine, &j->setup, NULL, 0);
        uint8_t *bytes = malloc(program.size + 1);
        program.bytes = bytes;
        if (bytes && bt_machine_extract(j->machine, &j->setup, bytes, program.size) &&
            is_gemdos_program(&program))
            warn_of_own(n, &program, add_file(n, &program, takes_option));
        free(bytes);
    }
}

/* ---- Watches ---- */

static bool refuse_watch(const job *j, const char *text, const char *name)
{
    enum { MOST_HEX_DIGITS = 8 };
    suggestion s = {.typed = name};
    bool is_known = bt_symbols_find(j->symbols, name); /* and so the length is at fault */
    for (size_t i = 0; !is_known && bt_symbols_at(j->symbols, i); i++)
        weigh_name(&s, "", bt_symbols_at(j->symbols, i)->name);
    size_t digits = strspn(name, "0123456789abcdefABCDEF");
    if (!is_known && digits && digits <= MOST_HEX_DIGITS && !name[digits] &&
        name[strspn(name, "0123456789")])
        snprintf(s.text, sizeof s.text, "for a hexadecimal address, write 0x%.8s", name);
    else if (!*name)
        snprintf(s.text, sizeof s.text, "a shell swallows $d020, so write 0xd020");
    else if (!bt_symbols_at(j->symbols, 0) && (*name < '0' || *name > '9') && *name != '$')
        snprintf(s.text, sizeof s.text, "for names, give a label file with --symbols");
    return complain("--watch: '%s' is not an address or a known symbol, with a length of up to "
                    "65535 or none%s%s",
                    text, *s.text ? "; " : "", s.text);
}

/* A watch is an address or a symbol, which :LEN may follow. A symbol may have colons of its own. */
static bool add_watch(job *j, const char *text)
{
    char name[LINE_BYTES];
    uint64_t address;
    uint64_t length = 1;
    const char *colon = bt_symbols_find(j->symbols, text) ? NULL : strrchr(text, ':');
    snprintf(name, sizeof name, "%.*s", (int)(colon ? (size_t)(colon - text) : strlen(text)), text);
    bool is_known = scan_number(name, '\0', &address);
    const bt_symbol *found = is_known ? NULL : bt_symbols_find(j->symbols, name);
    if (found)
        address = found->address;
    if (!(is_known || found) || address > UINT32_MAX ||
        (colon && !(scan_number(colon + 1, '\0', &length) && length && length <= UINT16_MAX)))
        return refuse_watch(j, text, name);
    j->watches[j->watch_count++] = (address_range){(uint32_t)address, (uint32_t)length};
    return true;
}

bool read_names(job *j)
{
    naming n = {.j = j, .program_address = bt_machine_program_address(j->machine, j->board)};
    j->symbols = bt_symbols_create();
    if (!j->symbols)
        return complain("out of memory");
    if (!add_label_files(&n))
        return false;
    add_own_symbols(&n);
    for (const char *const *text = j->arguments.watches; *text; text++)
        if (!add_watch(j, *text))
            return false;
    if (*n.warning)
        complain("%s", n.warning);
    return true;
}
