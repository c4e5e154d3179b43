/* The PlayStation's GPU, root counters and interrupt controller, on a 68000 and on a 6502. Each
 * program sets counter 1 to interrupt before line 100 of the picture, and counts the interrupts.
 *
 *     cc -Iinclude docs/examples/ps1/other_cpus.c build/libbeamtick.a && ./a.out
 */
#include <beamtick/board.h>
#include <beamtick/ps1gpu.h>
#include <beamtick/ps1irq.h>
#include <beamtick/rootcounters.h>

#include <stdio.h>
#include <string.h>

enum { SYSTEM_HZ = 33868800, RAM_BYTES = 0x4000, IRQ_ADDRESS = 0x4000, COUNTERS_ADDRESS = 0x4100 };

typedef struct {
    bt_board *board;
    uint8_t *ram;
    bt_memory_id memory;
    bt_chip_id counters, irq;
} machine;

/* A tick is a clock of the PlayStation's, which the CPU divides. */
static bool build(machine *m, const bt_cpu_type *cpu, uint32_t divider, unsigned level)
{
    bt_board *board = m->board = bt_board_create(
        &(bt_board_config){.cpu = cpu, .ticks_per_second = SYSTEM_HZ, .cpu_ticks = divider});
    if (!board)
        return false;
    bt_chip_id gpu = bt_board_add_chip(board, "gpu", &bt_ps1gpu_type,
                                       &(bt_ps1gpu_config){.clock = BT_PS1GPU_NTSC_CLOCK});
    m->counters = bt_board_add_chip(board, "counters", &bt_rootcounters_type, NULL);
    m->irq = bt_board_add_chip(board, "irq", &bt_ps1irq_type, NULL);
    bt_board_wire(board, gpu, BT_PS1GPU_DOT_CLOCK, m->counters, BT_ROOTCOUNTERS_DOT_CLOCK, NULL);
    bt_board_wire(board, gpu, BT_PS1GPU_HBLANK, m->counters, BT_ROOTCOUNTERS_HBLANK, NULL);
    bt_board_wire(board, gpu, BT_PS1GPU_VBLANK, m->counters, BT_ROOTCOUNTERS_VBLANK, NULL);
    bt_board_wire(board, gpu, BT_PS1GPU_IRQ0, m->irq, BT_PS1IRQ_VBLANK, NULL);
    for (unsigned n = 0; n < 3; n++)
        bt_board_wire(board, m->counters, n, m->irq, BT_PS1IRQ_COUNTER0 + n, NULL);
    bt_board_wire_irq(board, m->irq, BT_PS1IRQ_REQUEST, &(bt_irq){.level = level});
    m->memory = bt_board_add_memory(board, RAM_BYTES);
    m->ram = bt_board_memory(board, m->memory);
    bt_board_map_memory(board, m->memory, &(bt_region){.last = RAM_BYTES - 1});
    return bt_board_status(board) == BT_RUNNING;
}

/* The registers are words, as wide as this bus. */
static bool build_68000(machine *m)
{
    /* clang-format off */
    static const uint16_t program[] = {
        [0x01] = 0x3000,                  /* the stack */
        [0x03] = 0x0080,                  /* the start */
        [0x39] = 0x009A,                  /* level 4's autovector */
        [0x40] = 0x31FC, 100, 0x410C,     /* move.w #100,TARGET1 */
        0x31FC, 0x0153, 0x410A,           /* move.w #$153,MODE1 */
        0x31FC, 0x0020, 0x4002,           /* move.w #$20,I_MASK */
        0x4E72, 0x2000,                   /* stop   #$2000 */
        0x60FA, 0x4E71,                   /* bra    *-4 */
        0x31FC, 0xFFDF, 0x4000,           /* move.w #~$20,I_STAT */
        0x5238, 0x0200,                   /* addq.b #1,$200 */
        0x4E73};                          /* rte */
    /* clang-format on */
    if (!build(m, &bt_board_m68k, 4, 4))
        return false;
    bt_board_map_chip(m->board, m->irq,
                      &(bt_region){IRQ_ADDRESS, IRQ_ADDRESS + 3, .flags = BT_WORDS});
    bt_board_map_chip(m->board, m->counters,
                      &(bt_region){COUNTERS_ADDRESS, COUNTERS_ADDRESS + 23, .flags = BT_WORDS});
    for (size_t i = 0; i < sizeof program; i++)
        m->ram[i] = (uint8_t)(program[i / 2] >> (i % 2 ? 0 : 8));
    return true;
}

/* A 6502 writes a register's low byte, and this board takes the high one from address 0. */
static void write_counter(void *context, bt_time now, unsigned reg, uint32_t value)
{
    const machine *m = context;
    (void)now;
    bt_board_write_register(m->board, m->counters, reg, (uint32_t)m->ram[0] << 8 | value);
}

static bool build_6502(machine *m)
{
    static const uint8_t program[] = {0xA9, 100,  0x8D, 0x06, 0x41, /* lda #100  : sta TARGET1 */
                                      0xE6, 0x00,                   /* inc 0 */
                                      0xA9, 0x53, 0x8D, 0x05, 0x41, /* lda #$53  : sta MODE1 */
                                      0xA9, 0x20, 0x8D, 0x01, 0x40, /* lda #$20  : sta I_MASK */
                                      0x58, 0x4C, 0x12, 0x03,       /* cli       : jmp * */
                                      0xA9, 0xDF, 0x8D, 0x00, 0x40, /* lda #~$20 : sta I_STAT */
                                      0xEE, 0x00, 0x02, 0x40};      /* inc $200  : rti */
    static const uint8_t vectors[] = {0x00, 0x03, 0x15, 0x03};      /* reset and IRQ */
    if (!build(m, &bt_board_m6502, 16, BT_LEVEL_IRQ))
        return false;
    const bt_region counters = {.first = COUNTERS_ADDRESS, .last = COUNTERS_ADDRESS + 11};
    bt_board_map_chip(m->board, m->irq,
                      &(bt_region){.first = IRQ_ADDRESS, .last = IRQ_ADDRESS + 1});
    bt_board_map_chip(m->board, m->counters,
                      &(bt_region){counters.first, counters.last, .flags = BT_READ_ONLY});
    bt_board_map_handler(m->board, write_counter, m, &counters);
    bt_board_map_memory(m->board, m->memory, &(bt_region){.first = 0xC000, .last = 0xFFFF});
    memcpy(m->ram + 0x300, program, sizeof program);
    memcpy(m->ram + RAM_BYTES - sizeof vectors, vectors, sizeof vectors);
    return true;
}

static void print_event(void *context, const bt_event *event)
{
    printf("%s: %s %s in frame %u, line %u, dot %u\n", (const char *)context, event->name,
           bt_event_kind_name(event->kind), (unsigned)event->beam.frame, (unsigned)event->beam.line,
           (unsigned)event->beam.dot);
}

static bool show(char *name, bool (*build_machine)(machine *m))
{
    machine m = {0};
    bool ran = build_machine(&m);
    if (ran) {
        bt_board_listen(m.board, 1 << BT_EVENT_FIRED | 1 << BT_EVENT_HANDLER, print_event, name);
        ran = bt_board_run(m.board, BT_NEVER, 3) == BT_RUNNING;
        printf("%s: the program counted %u\n", name, m.ram[0x200]);
    }
    bt_board_destroy(m.board);
    return ran;
}

int main(void)
{
    return show("68000", build_68000) && show("6502", build_6502) ? 0 : 1;
}
