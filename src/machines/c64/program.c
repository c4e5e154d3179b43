/* Loads and starts a .prg, once the firmware has booted unseen. */
#include "c64.h"

#include <beamtick/m6502.h>

#include <string.h>

enum { HEADER_BYTES = 2, BASIC_START = 0x0801, LINE_HEADER_BYTES = 4 };
enum {
    TOKEN_SYS = 0x9E,
    TOKEN_PLUS = 0xAA,
    TOKEN_TIMES = 0xAC,
    TOKEN_PEEK = 0xC2,
    TOKEN_REM = 0x8F
};

/* The KERNAL's and BASIC's variables. */
enum {
    TEXT_START = 0x2B,
    VARIABLES_START = 0x2D,
    ARRAYS_START = 0x2F,
    ARRAYS_END = 0x31,
    LOAD_END = 0xAE,
    KEY_COUNT = 0xC6,
    CURSOR_IS_OFF = 0xCC,
    STACK = 0x100,
    KEY_BUFFER = 0x277,
    SCREEN = 0x400
};

enum { STAND_IN_BOOT_FRAMES = 5, BOOT_FRAMES = 200, MOST_HANDLER_CYCLES = 40000, FLAG_I = 0x04 };

static unsigned load_word(const uint8_t *bytes)
{
    return load_little_endian(bytes, 2);
}

static void store_word(uint8_t *bytes, size_t value)
{
    store_little_endian(bytes, 2, (uint32_t)value);
}

/* ---- The SYS line ---- */

typedef struct {
    const uint8_t *at, *end;
    bool failed;
} reader;

static unsigned next_byte(reader *r)
{
    while (r->at < r->end && *r->at == ' ')
        r->at++;
    return r->at < r->end ? *r->at : 0;
}

static bool accept(reader *r, unsigned byte)
{
    bool found = next_byte(r) == byte;
    r->at += found;
    return found;
}

static uint32_t read_number(reader *r)
{
    uint32_t number = 0;
    r->failed |= next_byte(r) - '0' > 9;
    while (next_byte(r) - '0' <= 9)
        number = (uint32_t)smaller(number * 10 + (*r->at++ - (unsigned)'0'), C64_RAM_BYTES);
    return number;
}

/* A number, or a PEEK at the pointer to the program's start. */
static uint32_t read_factor(reader *r)
{
    if (!accept(r, TOKEN_PEEK))
        return read_number(r);
    r->failed |= !accept(r, '(');
    uint32_t byte = read_number(r) - TEXT_START;
    r->failed |= !accept(r, ')') || byte > 1;
    return byte ? BASIC_START >> 8 : BASIC_START & 0xFF;
}

/* A sum of products, perhaps in brackets. */
static int32_t read_address(reader *r)
{
    uint64_t sum = 0;
    bool has_bracket = accept(r, '(');
    do {
        uint64_t product = read_factor(r);
        while (accept(r, TOKEN_TIMES))
            product = smaller(product * read_factor(r), C64_RAM_BYTES);
        sum += product;
    } while (accept(r, TOKEN_PLUS));
    r->failed |= has_bracket && !accept(r, ')');
    /* Plain text may follow, but no other operator. */
    r->failed |= next_byte(r) >= TOKEN_PLUS && next_byte(r) <= TOKEN_PLUS + 4;
    return r->failed || sum >= C64_RAM_BYTES ? -1 : (int32_t)sum;
}

/* Only remarks may come before it: anything else would need BASIC. */
int32_t bt_c64_find_sys(const uint8_t *text, size_t size)
{
    reader r = {text, text + size, false};
    while (r.end - r.at > LINE_HEADER_BYTES && r.at[1] != 0) {
        r.at += LINE_HEADER_BYTES;
        if (accept(&r, TOKEN_SYS))
            return read_address(&r);
        if (!accept(&r, TOKEN_REM))
            break;
        while (r.at < r.end && *r.at++)
            continue;
    }
    return -1;
}

/* The bytes may begin below BASIC's start, as in a file that also fills the screen. */
static int32_t find_sys_in_file(const uint8_t *bytes, size_t size, uint32_t address)
{
    size_t skipped = BASIC_START - address;
    bool covers_basic = address >= SCREEN && address <= BASIC_START && size > skipped;
    return covers_basic ? bt_c64_find_sys(bytes + skipped, size - skipped) : -1;
}

/* A line of BASIC begins with the address of the next, which is just after its own final zero. */
static bool begins_with_basic(const uint8_t *bytes, size_t size, uint32_t address)
{
    const uint8_t *end = address == BASIC_START && size > LINE_HEADER_BYTES
                             ? memchr(bytes + LINE_HEADER_BYTES, 0, size - LINE_HEADER_BYTES)
                             : NULL;
    return end && end > bytes + LINE_HEADER_BYTES &&
           load_word(bytes) == BASIC_START + (size_t)(end + 1 - bytes);
}

bool bt_c64_is_program(const bt_file *program)
{
    if (program->size <= HEADER_BYTES)
        return false;
    const uint8_t *bytes = program->bytes + HEADER_BYTES;
    size_t size = program->size - HEADER_BYTES;
    uint32_t address = load_word(program->bytes);
    return find_sys_in_file(bytes, size, address) >= 0 || begins_with_basic(bytes, size, address);
}

/* ---- Booting ---- */

/* Runs until the firmware waits for a key, between instructions and outside any handler. A real RUN
 * starts a program thousands of cycles after the interrupt that read RETURN, so this stops halfway
 * between two. */
static bool wait_for_prompt(machine_order *order, const c64_machine *c64)
{
    bt_board *board = c64->board;
    const bt_m6502 *cpu = bt_board_cpu(board);
    const bt_cia *cia = bt_board_chip(board, c64->cia1);
    bt_board_run(board, BT_NEVER, c64->has_stand_in_kernal ? STAND_IN_BOOT_FRAMES : BOOT_FRAMES);
    bt_time now = bt_board_time(board);
    bt_board_catch_up(board, c64->cia1, now);
    bt_board_run(board, now + cia->timers[0].counter + cia->timers[0].latch / 2, BT_NEVER);
    for (int i = 0; bt_board_status(board) == BT_RUNNING && i < MOST_HANDLER_CYCLES; i++) {
        if (bt_m6502_fetches_opcode(cpu) && !(bt_m6502_get(cpu).p & FLAG_I))
            return true;
        bt_board_run(board, bt_board_time(board) + 1, BT_NEVER);
    }
    return bt_refuse_boot(order, "interrupts are never turned on");
}

/* ---- Starting ---- */

typedef struct {
    const uint8_t *bytes;
    size_t size;
    uint32_t address;
    int32_t start; /* or -1 if only BASIC can tell */
} program;

static bool examine(machine_order *order, const c64_machine *c64, program *p)
{
    const bt_setup *setup = order->setup;
    const bt_file *file = &setup->program;
    if (file->size <= HEADER_BYTES)
        return bt_refuse(order, file, "truncated: a .prg has a load address and then its bytes");
    p->bytes = file->bytes + HEADER_BYTES;
    p->size = file->size - HEADER_BYTES;
    p->address = setup->has_load_address ? setup->load_address : load_word(file->bytes);
    if (p->address < C64_RAM_BYTES && bt_is_padding(p->bytes, C64_RAM_BYTES - p->address, p->size))
        p->size = smaller(p->size, C64_RAM_BYTES - p->address);
    if (p->address >= C64_RAM_BYTES || p->size > C64_RAM_BYTES - p->address)
        return bt_refuse(order, file, "%zu bytes at $%04X do not fit in the C64's 64 KB", p->size,
                         (unsigned)p->address);
    if (setup->has_start_address) {
        p->start = (int32_t)(setup->start_address & UINT16_MAX);
        return setup->start_address < C64_RAM_BYTES ||
               bt_refuse(order, NULL, "the start, $%X, is outside the C64's 64 KB",
                         (unsigned)setup->start_address);
    }
    p->start = find_sys_in_file(p->bytes, p->size, p->address);
    if (p->start < 0 && p->address != BASIC_START)
        return bt_refuse(order, file, "it loads at $%04X, not as BASIC; say where to --start",
                         (unsigned)p->address);
    return p->start >= 0 || !c64->has_stand_in_basic ||
           bt_refuse(order, file,
                     "this is C64 BASIC that does not begin with a SYS line; give --start, or "
                     "--firmware with a BASIC");
}

/* Leaves memory as LOAD does. */
static void load(const c64_machine *c64, const program *p)
{
    static const uint8_t ends[] = {VARIABLES_START, ARRAYS_START, ARRAYS_END, LOAD_END};
    for (size_t i = 0; i < sizeof ends; i++)
        store_word(c64->ram + ends[i], p->address + p->size);
    memcpy(c64->ram + p->address, p->bytes, p->size);
}

/* The program is a subroutine of the loop in which the firmware waits, and returns there. */
static void load_and_call(const c64_machine *c64, const program *p)
{
    bt_m6502 *cpu = bt_board_cpu(c64->board);
    bt_m6502_registers waiting = bt_m6502_get(cpu);
    store_word(c64->ram + STACK + (uint8_t)(waiting.s - 1), waiting.pc - 1U);
    c64->ram[CURSOR_IS_OFF] = 1;
    load(c64, p);
    bt_m6502_set(cpu,
                 &(bt_m6502_registers){.pc = (uint16_t)p->start, .s = (uint8_t)(waiting.s - 2)});
}

/* Goes on to the address in the SYS line, if there is one. Returns false if BASIC does not. */
static bool load_and_type_run(const c64_machine *c64, const program *p)
{
    static const uint8_t run[] = {'R', 'U', 'N', '\r'};
    load(c64, p);
    memcpy(c64->ram + KEY_BUFFER, run, sizeof run);
    c64->ram[KEY_COUNT] = sizeof run;
    return p->start < 0 || bt_run_to_address(c64->board, (uint32_t)p->start, 1);
}

bool bt_c64_start_program(machine_order *order, const c64_machine *c64)
{
    program p = {0};
    if (!examine(order, c64, &p) || !wait_for_prompt(order, c64))
        return false;
    bool types_run = !c64->has_stand_in_basic && !order->setup->has_start_address;
    if (types_run && load_and_type_run(c64, &p))
        return bt_end_boot(order);
    /* Open ROMs' BASIC answers some SYS lines with an error, and is then back at its prompt. */
    if (types_run && !wait_for_prompt(order, c64))
        return false;
    load_and_call(c64, &p);
    return bt_end_boot(order);
}
