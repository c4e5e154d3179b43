/* Loads and starts a .prg. The firmware boots on a board of its own, and the program's board takes
 * over what that left, so that the program starts at tick 0. */
#include "c64.h"

#include <beamtick/m6502.h>
#include <beamtick/port6510.h>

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
    KEY_BUFFER = 0x277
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
        number = (uint32_t)bt_earlier(number * 10 + (*r->at++ - (unsigned)'0'), C64_RAM_BYTES);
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
            product = bt_earlier(product * read_factor(r), C64_RAM_BYTES);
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

bool bt_c64_is_program(const bt_file *program)
{
    return program->size > HEADER_BYTES && load_word(program->bytes) == BASIC_START &&
           bt_c64_find_sys(program->bytes + HEADER_BYTES, program->size - HEADER_BYTES) >= 0;
}

/* ---- Booting ---- */

/* Runs until the firmware waits for a key, between instructions and outside any handler. A real RUN
 * starts a program thousands of cycles after the interrupt that read RETURN, so this stops halfway
 * between two. */
static bool boot(const c64_machine *c64, uint64_t frames)
{
    const bt_m6502 *cpu = bt_board_cpu(c64->board);
    const bt_cia *cia = bt_board_chip(c64->board, c64->cia1);
    bt_board_run(c64->board, BT_NEVER, frames);
    bt_time now = bt_board_time(c64->board);
    bt_board_catch_up(c64->board, c64->cia1, now);
    bt_status status =
        bt_board_run(c64->board, now + cia->timers[0].counter + cia->timers[0].latch / 2, BT_NEVER);
    for (int i = 0; status == BT_RUNNING && i < MOST_HANDLER_CYCLES; i++) {
        if (bt_m6502_fetches_opcode(cpu) && !(bt_m6502_get(cpu).p & FLAG_I))
            return true;
        status = bt_board_run(c64->board, bt_board_time(c64->board) + 1, BT_NEVER);
    }
    return false;
}

static c64_machine *take_over(const c64_machine *booted, const c64_model *model, bt_board **board)
{
    const bt_port6510 *port = bt_board_chip(booted->board, booted->port);
    bt_board_catch_up(booted->board, booted->cia1, bt_board_time(booted->board));
    bt_board_catch_up(booted->board, booted->cia2, bt_board_time(booted->board));
    c64_machine *c64 = bt_c64_build(model, booted, board);
    if (!c64)
        return NULL;
    memcpy(c64->ram, booted->ram, C64_RAM_BYTES);
    memcpy(c64->colours, booted->colours, C64_COLOUR_BYTES);
    bt_board_write_register(*board, c64->port, BT_PORT6510_DATA, port->data);
    bt_board_write_register(*board, c64->port, BT_PORT6510_DIRECTION, port->direction);
    return c64;
}

/* ---- Starting ---- */

typedef struct {
    const uint8_t *bytes;
    size_t size;
    uint32_t address;
    int32_t start; /* or -1 to type RUN */
} program;

static bool examine(machine_order *order, program *p)
{
    const bt_setup *setup = order->setup;
    const bt_file *file = &setup->program;
    if (file->size <= HEADER_BYTES)
        return bt_refuse(order, file, "truncated: a .prg has a load address and then its bytes");
    p->bytes = file->bytes + HEADER_BYTES;
    p->size = file->size - HEADER_BYTES;
    p->address = setup->has_load_address ? setup->load_address : load_word(file->bytes);
    if (p->address < C64_RAM_BYTES && bt_is_padding(p->bytes, C64_RAM_BYTES - p->address, p->size))
        p->size = bt_earlier(p->size, C64_RAM_BYTES - p->address);
    if (p->address >= C64_RAM_BYTES || p->size > C64_RAM_BYTES - p->address)
        return bt_refuse(order, file, "%zu bytes at $%04X do not fit in the C64's 64 KB", p->size,
                         (unsigned)p->address);
    if (setup->has_start_address) {
        p->start = (int32_t)(setup->start_address & UINT16_MAX);
        return setup->start_address < C64_RAM_BYTES ||
               bt_refuse(order, NULL, "the start, $%X, is outside the C64's 64 KB",
                         (unsigned)setup->start_address);
    }
    if (p->address != BASIC_START)
        return bt_refuse(order, file, "it loads at $%04X, not as BASIC; say where to --start",
                         (unsigned)p->address);
    p->start = bt_c64_find_sys(p->bytes, p->size);
    return p->start >= 0 || setup->firmware.size > C64_LARGE_ROM_BYTES ||
           bt_refuse(order, file,
                     "it does not begin with a SYS line; give --start, or --firmware with a BASIC");
}

/* `waiting` is where the firmware was, and where the program returns to. */
static void load(const c64_machine *c64, const program *p, bt_m6502_registers waiting)
{
    static const uint8_t ends[] = {VARIABLES_START, ARRAYS_START, ARRAYS_END, LOAD_END};
    static const uint8_t run[] = {'R', 'U', 'N', '\r'};
    uint8_t *ram = c64->ram;
    for (size_t i = 0; i < sizeof ends; i++)
        store_word(ram + ends[i], p->address + p->size);
    bt_m6502_registers registers = waiting;
    if (p->start < 0) {
        memcpy(ram + KEY_BUFFER, run, sizeof run);
        ram[KEY_COUNT] = sizeof run;
    } else {
        registers = (bt_m6502_registers){.pc = (uint16_t)p->start, .s = (uint8_t)(waiting.s - 2)};
        store_word(ram + STACK + (uint8_t)(waiting.s - 1), waiting.pc - 1U);
        ram[CURSOR_IS_OFF] = 1;
    }
    memcpy(ram + p->address, p->bytes, p->size);
    bt_m6502_set(bt_board_cpu(c64->board), &registers);
}

c64_machine *bt_c64_start_program(machine_order *order, const c64_model *model)
{
    program p = {0};
    if (!examine(order, &p))
        return NULL;
    bt_board *first;
    const c64_machine *booted = bt_c64_build(model, NULL, &first);
    c64_machine *c64 = NULL;
    if (booted && boot(booted, model->firmware->bytes ? BOOT_FRAMES : STAND_IN_BOOT_FRAMES))
        c64 = take_over(booted, model, &order->board);
    else if (booted)
        bt_refuse(order, model->firmware, "it does not boot: %s",
                  bt_board_status(first) == BT_RUNNING ? "interrupts are never turned on"
                                                       : bt_board_message(first));
    if (c64)
        load(c64, &p, bt_m6502_get(bt_board_cpu(first)));
    bt_board_destroy(first);
    return c64;
}
