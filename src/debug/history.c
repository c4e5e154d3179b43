#include "history.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void bt_debug_note_registers(const bt_board *board, bt_stop *stop)
{
    const bt_cpu_type *cpu = board->config.cpu;
    for (unsigned i = 0; i < cpu->register_count && i < BT_MOST_CPU_REGISTERS; i++)
        stop->registers[i] = cpu->get(board->port, i);
}

static void append(bt_stop *stop, const bt_past_instruction *instruction)
{
    if (stop->instruction_count == BT_LAST_INSTRUCTIONS)
        memmove(stop->instructions, stop->instructions + 1,
                --stop->instruction_count * sizeof *instruction);
    stop->instructions[stop->instruction_count++] = *instruction;
}

void bt_debug_note_instruction(const bt_board *board, bt_stop *stop)
{
    bt_past_instruction instruction = {.address = next_step(board).address, .count = 1};
    bt_board_disassemble(board, instruction.address, instruction.text, sizeof instruction.text);
    bt_debug_note_registers(board, stop);
    append(stop, &instruction);
}

/* ---- A crash ---- */

/* Up to so many like instructions in a row are listed singly, as a program may well have them. */
enum { MOST_LIKE_INSTRUCTIONS = 4 };
enum { M68K_ADDRESS_BITS = 24 };

typedef struct {
    bt_stop stop;
    uint64_t own_instructions; /* how many were seen outside firmware */
    /* The last instructions that were alike, and followed each other in memory. */
    uint32_t row_end, row_count;
} listing;

typedef struct {
    bt_board *twin;
    bool lists_firmware;
    listing now;
    char interrupt[BT_SOURCE_NAME_BYTES];
    /* The outermost interrupt that has not returned. */
    bool is_interrupted;
    uint32_t resume_address;
    listing before_interrupt;
} replay;

static void hear_interrupt(void *context, const bt_event *event)
{
    replay *r = context;
    snprintf(r->interrupt, sizeof r->interrupt, "%s.%s", event->chip, event->name);
    if (!r->is_interrupted) {
        r->is_interrupted = true;
        r->resume_address = event->address;
        r->before_interrupt = r->now;
    }
}

/* An interrupt that has come and gone is left out, if the firmware alone handled it or if it fell
 * within a call of the firmware. It would only push out the code that led to the crash. */
static void note_return(replay *r, uint32_t address)
{
    if (!r->is_interrupted || address != r->resume_address)
        return;
    r->is_interrupted = false;
    if (r->now.own_instructions == r->before_interrupt.own_instructions ||
        (!r->lists_firmware && bt_core_is_firmware(r->twin, address))) {
        r->now = r->before_interrupt;
        *r->interrupt = '\0';
    }
}

static void note_firmware(replay *r, uint32_t address)
{
    bt_stop *stop = &r->now.stop;
    r->now.row_count = 0;
    if (stop->instruction_count && stop->instructions[stop->instruction_count - 1].is_firmware &&
        !*r->interrupt) {
        stop->instructions[stop->instruction_count - 1].count++;
        return;
    }
    if (r->twin->config.cpu->address_bits ==
        M68K_ADDRESS_BITS) /* firmware may keep a number in PC's top byte */
        address &= last_address(r->twin);
    bt_past_instruction first = {.address = address, .count = 1, .is_firmware = true};
    bt_board_disassemble(r->twin, address, first.text, sizeof first.text);
    memcpy(first.interrupt, r->interrupt, sizeof first.interrupt);
    append(stop, &first);
}

static void note_program(replay *r, uint32_t address)
{
    bt_stop *stop = &r->now.stop;
    bt_past_instruction next = {.address = address, .count = 1};
    unsigned bytes = bt_board_disassemble(r->twin, address, next.text, sizeof next.text);
    memcpy(next.interrupt, r->interrupt, sizeof next.interrupt);
    bool is_alike = r->now.row_count && address == r->now.row_end && !*next.interrupt &&
                    strcmp(stop->instructions[stop->instruction_count - 1].text, next.text) == 0;
    r->now.row_count = is_alike ? r->now.row_count + 1 : 1;
    r->now.row_end = address + bytes;
    r->now.own_instructions += r->now.row_count == 1;
    bt_debug_note_registers(r->twin, stop);
    if (r->now.row_count <= MOST_LIKE_INSTRUCTIONS) {
        append(stop, &next);
        return;
    }
    if (r->now.row_count == MOST_LIKE_INSTRUCTIONS + 1)
        stop->instruction_count -= MOST_LIKE_INSTRUCTIONS - 1;
    stop->instructions[stop->instruction_count - 1].count = r->now.row_count;
}

static bool is_before_instruction(const bt_board *board)
{
    bt_look next = next_step(board);
    return next.starts_instruction && !next.is_interrupted &&
           next.clock * board->config.cpu_ticks == board->time;
}

/* An access that nobody answered is the cause, if the program has run nothing since. */
static void step_to_crash(replay *r, bt_time until)
{
    bt_board *twin = r->twin;
    bool has_returned = false;
    bt_board_listen(twin, 1 << BT_EVENT_TAKEN, hear_interrupt, r);
    for (; twin->status == BT_RUNNING && twin->time < until; bt_board_step(twin, until)) {
        if (!is_before_instruction(twin))
            continue;
        uint32_t address = next_step(twin).address;
        if (has_returned)
            note_return(r, address);
        has_returned = next_step(twin).returns;
        if (!r->lists_firmware && bt_core_is_firmware(twin, address)) {
            note_firmware(r, address);
        } else {
            note_program(r, address);
            twin->unanswered.bytes = 0;
        }
        *r->interrupt = '\0';
    }
    bt_board_listen(twin, 0, NULL, NULL);
    r->now.stop.unmodelled = bt_core_find_unmodelled(twin, &twin->unanswered, NULL);
    r->now.stop.unmodelled_address = r->now.stop.unmodelled ? twin->unanswered.address : 0;
}

static bt_time clocks_before(const bt_board *board, uint64_t clocks)
{
    return board->time - bt_earlier(board->time, clocks * board->config.cpu_ticks);
}

/* Steps through the last `clocks` before the crash. Returns false if it does not come again. */
static bool replay_end(replay *r, const bt_board *board, const void *state, uint64_t clocks)
{
    char error[BT_ERROR_BYTES];
    if (!bt_board_restore(r->twin, state, bt_board_state_size(board), error))
        return false;
    bt_board_run(r->twin, clocks_before(board, clocks), BT_NEVER);
    step_to_crash(r, board->time + board->config.frame_ticks);
    return r->twin->status == BT_CRASHED && r->twin->frame == board->frame &&
           strcmp(r->twin->message, board->message) == 0;
}

/* Stepping is slow, so this starts near the end, and goes further back only while it has too few of
 * the program's own instructions. If there are none at all, the firmware's must do. */
static bool replay_enough(replay *r, const bt_board *board, const void *state)
{
    enum { LEAST_CLOCKS = 1 << 14, WIDENING = 16 };
    bt_board *twin = r->twin;
    for (uint64_t clocks = LEAST_CLOCKS; clocks <= MOST_REPLAYED_CLOCKS; clocks *= WIDENING) {
        *r = (replay){.twin = twin};
        if (!replay_end(r, board, state, clocks))
            return false;
        if (r->now.own_instructions >= BT_LAST_INSTRUCTIONS)
            break;
    }
    for (size_t i = 0; i < r->now.stop.instruction_count; i++)
        if (!r->now.stop.instructions[i].is_firmware)
            return true;
    *r = (replay){.twin = twin, .lists_firmware = true};
    return replay_end(r, board, state, LEAST_CLOCKS) && r->now.stop.instruction_count;
}

bool bt_debug_replay_crash(const bt_board *board, bt_board *twin, bt_stop *stop)
{
    replay r = {.twin = twin};
    size_t size = bt_board_state_size(twin);
    void *state = malloc(size);
    bt_board_run(twin, clocks_before(board, MOST_REPLAYED_CLOCKS), BT_NEVER);
    bool is_found = state && bt_board_save(twin, state, size) && replay_enough(&r, board, state);
    free(state);
    if (is_found)
        *stop = r.now.stop;
    return is_found;
}
