#include "rig.h"

#include <stdio.h>

/* The CPU's reset takes this long, which is a whole number of E periods. */
enum { ORIGIN = 40 };

enum { OPCODE_STOP = 0x4E72 };

static uint8_t memory[BT_M68K_ADDRESS_MASK + 1];
static bt_m68k_page pages[BT_M68K_PAGES];

static const bt_m68k_register register_names[] = {BT_M68K_USP, BT_M68K_SSP, BT_M68K_SR,
                                                  BT_M68K_PC,  BT_M68K_IR,  BT_M68K_IRC};

static bt_m68k_register register_at(unsigned index)
{
    return index < STATE_USP ? (bt_m68k_register)index : register_names[index - STATE_USP];
}

uint32_t rig_peek(uint32_t address, unsigned size)
{
    uint32_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value = value << 8 | memory[(address + i) & BT_M68K_ADDRESS_MASK];
    return value;
}

void rig_clear(const rig_state *state)
{
    for (unsigned i = 0; i < state->byte_count; i++)
        memory[state->bytes[i].address & BT_M68K_ADDRESS_MASK] = 0;
}

void rig_add_word(rig_state *state, uint32_t address, uint16_t word)
{
    for (unsigned i = 0; i < 2; i++) {
        state->bytes[state->byte_count].address = address + i;
        state->bytes[state->byte_count++].value = (uint8_t)(i ? word : word >> 8);
    }
}

static void access_memory(bt_m68k_cycle *cycle)
{
    if (!cycle->write)
        cycle->data = (uint16_t)rig_peek(cycle->address, 2);
    if (cycle->write && cycle->upper)
        memory[cycle->address] = (uint8_t)(cycle->data >> 8);
    if (cycle->write && cycle->lower)
        memory[cycle->address + 1] = (uint8_t)cycle->data;
}

static void on_cycle(void *context, bt_m68k_cycle *cycle)
{
    rig *r = context;
    if (cycle->start < ORIGIN) {
        cycle->data = 0;
        return;
    }
    if (cycle->function_code == BT_M68K_FC_ACKNOWLEDGE) {
        rig_answer answer = r->script.acknowledges[r->acknowledges_made++ % RIG_MOST_CHANGES];
        cycle->answer = answer.answer;
        cycle->waits = answer.at - 2;
        cycle->data = answer.vector;
    } else if (r->script.has_bus_error && cycle->address == r->script.bus_error_address) {
        cycle->answer = BT_M68K_BERR;
        cycle->waits = r->script.bus_error_at - 2;
    } else {
        cycle->waits = r->script.waits;
        access_memory(cycle);
    }
    if (r->cycle_count < RIG_MOST_CYCLES) {
        r->cycles[r->cycle_count].bus = *cycle;
        r->cycles[r->cycle_count].bus.start -= ORIGIN;
        r->cycles[r->cycle_count++].length =
            (unsigned)(bt_m68k_cycle_end(&r->cpu, cycle) - cycle->start);
    }
}

static void change_ipl_up_to(rig *r, bt_time clock)
{
    for (; r->changes_made < r->script.change_count; r->changes_made++) {
        int when = ORIGIN + r->script.changes[r->changes_made].clock;
        if ((bt_time)when > clock)
            break;
        bt_m68k_set_ipl(&r->cpu, (bt_time)when, r->script.changes[r->changes_made].level);
    }
}

/* Called at every poll. The fast path runs only far from the end, so that is named late. */
static void on_sync(void *context, bt_time clock)
{
    rig *r = context;
    change_ipl_up_to(r, clock);
    r->ran_fast |= r->cpu.fast.poll_clock == clock + 1 && !r->cpu.fast.abandoned;
    bt_m68k_run_until(&r->cpu, r->end);
}

static void run_by_clock(rig *r)
{
    for (bt_time clock = ORIGIN; clock < r->end; clock++) {
        bt_time start;
        bt_m68k_activity activity = bt_m68k_doing(&r->cpu, &start);
        if (start == clock && activity != BT_M68K_STOPPED && r->start_count < RIG_MOST_CYCLES) {
            r->starts[r->start_count].clock = (unsigned)(clock - ORIGIN);
            r->starts[r->start_count++].activity = activity;
        }
        change_ipl_up_to(r, clock);
        bt_m68k_run(&r->cpu, clock + 1);
    }
}

static void load_state(rig *r, const rig_state *state)
{
    bt_m68k_set(&r->cpu, BT_M68K_SR, state->registers[STATE_SR]);
    for (unsigned i = 0; i < STATE_REGISTERS; i++)
        bt_m68k_set(&r->cpu, register_at(i), state->registers[i] - (i == STATE_PC ? 4 : 0));
    for (unsigned i = 0; i < state->byte_count; i++)
        memory[state->bytes[i].address & BT_M68K_ADDRESS_MASK] = state->bytes[i].value;
    bt_m68k_restart(&r->cpu);
}

void rig_run(rig *r, const rig_state *initial, const rig_script *script, rig_way way,
             unsigned clocks)
{
    for (size_t i = pages[0].read ? BT_M68K_PAGES : 0; i < BT_M68K_PAGES; i++)
        pages[i].read = pages[i].write = memory + i * BT_M68K_PAGE_BYTES;
    for (unsigned i = 0; i < 8; i++)
        memory[i] = 0;
    r->script = *script;
    r->end = ORIGIN + clocks;
    r->changes_made = r->acknowledges_made = r->cycle_count = r->start_count = 0;
    r->ran_fast = false;
    r->is_one_stop = initial->registers[STATE_IR] == OPCODE_STOP && clocks == 4;
    bt_m68k_init(&r->cpu, &(bt_m68k_config){.context = r,
                                            .cycle = on_cycle,
                                            .user_pages = way == RIG_PAGED ? pages : NULL,
                                            .supervisor_pages = way == RIG_PAGED ? pages : NULL,
                                            .sync = way == RIG_BY_CLOCK ? NULL : on_sync,
                                            .e_fall = script->e_fall});
    bt_m68k_run(&r->cpu, ORIGIN);
    load_state(r, initial);
    bt_m68k_sync_at(&r->cpu, 0);
    if (way == RIG_BY_CLOCK)
        run_by_clock(r);
    else
        bt_m68k_run(&r->cpu, r->end + (way == RIG_PAGED ? 1000 : 0));
}

int rig_next_activity(const rig *r)
{
    bt_time start;
    bt_m68k_activity activity = bt_m68k_doing(&r->cpu, &start);
    return start == r->end ? (int)activity : -1;
}

bool rig_ended_in(const rig *r, const rig_state *final)
{
    bool same = rig_next_activity(r) >= 0;
    if (!same)
        printf("  no instruction ends on the last clock\n");
    for (unsigned i = 0; i < STATE_REGISTERS; i++) {
        uint32_t found = bt_m68k_get(&r->cpu, register_at(i));
        /* The vectors leave a STOP's fetch address where it was; it is our PC of what comes next.
         */
        if (i == STATE_PC && !r->is_one_stop)
            found += 4;
        if (found != final->registers[i]) {
            printf("  register %u is %X, not %X\n", i, found, final->registers[i]);
            same = false;
        }
    }
    for (unsigned i = 0; i < final->byte_count; i++) {
        uint32_t found = rig_peek(final->bytes[i].address, 1);
        if (found != final->bytes[i].value) {
            printf("  byte %X is %X, not %X\n", final->bytes[i].address, found,
                   final->bytes[i].value);
            same = false;
        }
    }
    return same;
}
