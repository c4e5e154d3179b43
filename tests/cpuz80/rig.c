#include "rig.h"

#include <stdio.h>
#include <string.h>

z80_rig rig;

static void note(const char *what, bt_time clock, unsigned address)
{
    size_t used = strlen(rig.log);
    snprintf(rig.log + used, sizeof rig.log - used, " %s%u:%x", what, (unsigned)clock, address);
}

static void on_cycle(void *context, bt_z80_cycle *cycle)
{
    (void)context;
    note((const char[]){"FRWIOA"[cycle->access], 0}, cycle->start, cycle->address);
    cycle->waits = rig.waits;
    if (cycle->access == BT_Z80_WRITE)
        rig.memory[cycle->address] = cycle->data;
    else if (cycle->access == BT_Z80_FETCH || cycle->access == BT_Z80_READ)
        cycle->data = rig.memory[cycle->address];
    else if (cycle->access == BT_Z80_ACKNOWLEDGE && rig.vectors)
        cycle->data = (uint8_t)*rig.vectors++;
}

static void on_notice(void *context, bt_time clock, bt_z80_notice what, uint16_t frame)
{
    (void)context;
    note((const char *const[]){"entry", "nmi", "handler", "return"}[what], clock, frame);
}

void start(const char *code, size_t size, reach memory)
{
    memset(&rig, 0, sizeof rig);
    memcpy(rig.memory, code, size);
    for (size_t page = 0; page < BT_Z80_PAGES; page++)
        rig.map.read[page] = rig.map.write[page] = rig.memory + page * BT_Z80_PAGE_BYTES;
    bt_z80_init(&rig.cpu, &(bt_z80_config){.cycle = on_cycle, .notice = on_notice});
    bt_z80_set_map(&rig.cpu, memory == IN_MAP ? &rig.map : NULL);
    bt_z80_set(&rig.cpu, BT_Z80_AF, 0);
}

/* No instruction here takes 100 clocks, so a HALT ends the loop too. */
bt_time step(void)
{
    bt_time began = bt_z80_look(&rig.cpu).clock;
    bt_look look = {.clock = began};
    do {
        bt_z80_run(&rig.cpu, look.clock + 1);
        look = bt_z80_look(&rig.cpu);
    } while (!look.starts_instruction && look.clock < began + 100 &&
             rig.memory[(uint16_t)(look.address - 1)] != HALT);
    return look.clock - began;
}

uint16_t get(bt_z80_register which)
{
    return bt_z80_get(&rig.cpu, which);
}
