/* The 68000 on a host's own bus, stepped a clock at a time. The program writes to a port in a loop,
 * and the port makes each write wait. The host prints the clocks from one write to the next. */
#include <beamtick/m68k.h>

#include <stdio.h>

enum { PORT = 0x4000, PORT_WAITS = 2, ROM_WORDS = 8 };

typedef struct {
    uint16_t rom[ROM_WORDS];
    bt_time clock, last_write;
} host;

static void host_cycle(void *context, bt_m68k_cycle *cycle)
{
    host *h = context;
    if (cycle->address == PORT && cycle->write) {
        cycle->waits = PORT_WAITS;
        if (h->last_write)
            printf("%u after %u clocks\n", cycle->data, (unsigned)(h->clock - h->last_write));
        h->last_write = h->clock;
    } else {
        cycle->data = h->rom[cycle->address / 2 % ROM_WORDS];
    }
}

int main(void)
{
    /* clang-format off */
    host h = {.rom = {0, 0x1000, 0, 8,   /* the stack and the start */
                      0x5240,            /* addq.w #1,d0      4 clocks */
                      0x31C0, PORT,      /* move.w d0,PORT.w  12 */
                      0x60F8}};          /* bra    *-6        10 */
    /* clang-format on */
    bt_m68k cpu;
    bt_m68k_init(&cpu, &(bt_m68k_config){.context = &h, .cycle = host_cycle});
    for (h.clock = 0; h.clock < 150; h.clock++)
        bt_m68k_run(&cpu, h.clock + 1); /* the host's other chips would take their clock here */
    return 0;
}
