/* A chip of your own on a board. Its descriptor is all that traces and saved states need. */
#include <beamtick/state.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { BEAT_TICKS = 1000, RAM_BYTES = 0x1000 };

/* It asks for an interrupt on each beat, until it is acknowledged. */
typedef struct {
    uint64_t beats;
    bool asking;
    bt_source_events events;
} metronome;

static void metronome_run(void *chip, bt_time until)
{
    metronome *m = chip;
    uint64_t beats = bt_later(until / BEAT_TICKS, m->beats);
    m->asking = bt_sources_fire(&m->events, m->asking, 1, beats - m->beats);
    m->beats = beats;
}

static bt_time metronome_next_event(const void *chip)
{
    return (((const metronome *)chip)->beats + 1) * BEAT_TICKS;
}

static uint32_t metronome_outputs(const void *chip)
{
    return ((const metronome *)chip)->asking;
}

static int metronome_acknowledge(void *chip, bt_time now, unsigned pin)
{
    (void)pin;
    metronome_run(chip, now);
    ((metronome *)chip)->asking = false;
    return -1; /* it is wired for the autovector */
}

static int metronome_requester(const void *chip, unsigned pin)
{
    (void)pin;
    return metronome_outputs(chip) ? 0 : -1;
}

static const bt_chip_type metronome_type = {
    .name = "metronome",
    .size = sizeof(metronome),
    .fields = (const bt_field[]){BT_FIELD(metronome, beats), BT_FIELD(metronome, asking), {0}},
    .source_names = (const char *const[]){"beat"},
    .source_count = 1,
    .events_offset = offsetof(metronome, events),
    .run = metronome_run,
    .next_event = metronome_next_event,
    .outputs = metronome_outputs,
    .acknowledge = metronome_acknowledge,
    .requester = metronome_requester,
};

static bt_board *build(void)
{
    /* clang-format off */
    static const uint8_t program[] = {
        [0x02] = 0x10, 0x00,              /* the stack */
        [0x07] = 0x80,                    /* the start */
        [0x6B] = 0x86,                    /* level 2's autovector */
        [0x80] = 0x4E, 0x72, 0x20, 0x00,  /* stop #$2000 */
        0x60, 0xFA,                       /* bra  *-4 */
        0x4E, 0x73};                      /* rte */
    /* clang-format on */
    bt_board *board = bt_board_create(
        &(bt_board_config){.cpu = &bt_board_m68k, .ticks_per_second = 8000000, .cpu_ticks = 1});
    if (!board)
        exit(1);
    bt_memory_id ram = bt_board_add_memory(board, RAM_BYTES);
    bt_board_map_memory(board, ram, &(bt_region){.last = RAM_BYTES - 1});
    bt_chip_id chip = bt_board_add_chip(board, "metronome", &metronome_type, NULL);
    bt_board_wire_irq(board, chip, 0, &(bt_irq){.level = 2});
    if (bt_board_status(board) != BT_RUNNING)
        exit(1);
    for (size_t i = 0; i < sizeof program; i++)
        bt_board_memory(board, ram)[i] = program[i];
    return board;
}

static void print(void *context, const bt_event *event)
{
    printf("%s: %s.%s %s at %" PRIu64 "\n", (const char *)context, event->chip, event->name,
           bt_event_kind_name(event->kind), event->tick);
}

int main(void)
{
    enum { KINDS = 1 << BT_EVENT_FIRED | 1 << BT_EVENT_HANDLER };
    bt_board *first = build(), *second = build();
    bt_board_run(first, 1500, BT_NEVER);

    char error[BT_ERROR_BYTES] = "out of memory";
    size_t size = bt_board_state_size(first);
    void *state = malloc(size);
    bool copied =
        state && bt_board_save(first, state, size) && bt_board_restore(second, state, size, error);
    free(state);
    if (!copied)
        puts(error);

    bt_board_listen(first, KINDS, print, "first");
    bt_board_listen(second, KINDS, print, "second");
    bt_board_run(first, 2500, BT_NEVER);
    bt_board_run(second, 2500, BT_NEVER);
    puts(bt_board_state_hash(first) == bt_board_state_hash(second) ? "same state" : "they differ");
    bt_board_destroy(first);
    bt_board_destroy(second);
    return !copied;
}
