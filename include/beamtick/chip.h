/* The shape that all chips share, through which a board handles any of them alike.
 *
 * A chip is a plain struct with no pointers. It does nothing until asked, and then catches up. Each
 * function that takes `now` first runs the chip up to that tick, inclusive; a tick before the
 * latest one that the chip has seen counts as that one. BT_NEVER is no tick to run to.
 *
 * A chip of your own needs a name, a size and whichever functions apply. The rest may be NULL or 0.
 */
#ifndef BEAMTICK_CHIP_H
#define BEAMTICK_CHIP_H

#include <beamtick/clock.h>
#include <beamtick/field.h>
#include <beamtick/wave.h>

/* What has happened to a chip's interrupt sources, a bit for each. This is for observers alone. */
typedef struct {
    uint32_t fired;        /* became pending */
    uint32_t lost;         /* fired while still pending */
    uint32_t acknowledged; /* is done with: no longer in service, or cleared by software */
    uint32_t losses;       /* how many in all, where sources fire one at a time */
} bt_source_events;

/* Frames, lines and dots all count from 0. A machine's page says what a dot is. */
typedef struct {
    uint64_t frame;
    uint32_t line, dot;
} bt_beam;

typedef struct {
    const char *name;
    size_t size;
    const bt_field *fields; /* if NULL, its state is its bytes, which only a like host can load */
    const char *const *register_names; /* one for each register number; an entry may be NULL */
    unsigned register_count;
    const char *const *source_names;
    unsigned source_count; /* at most 32 */
    /* A bit for each source that fires only while enabled; and for each that has no enable. */
    uint32_t enabled_sources, unmaskable_sources;

    void (*init)(void *chip, const void *config);
    void (*reset)(void *chip, bt_time now);
    void (*run)(void *chip, bt_time until);
    /* Its fields have been set from a state that was saved at `now`. Works out whatever follows
     * from them. Returns false if they contradict each other in a way that is not safe to run. */
    bool (*resume)(void *chip, bt_time now);
    /* When an output or its wave may next change, or BT_NEVER. Later than the chip has run to. */
    bt_time (*next_event)(const void *chip);

    uint32_t (*peek)(const void *chip, bt_time now, unsigned reg);
    uint32_t (*read)(void *chip, bt_time now, unsigned reg); /* if NULL, reading is peeking */
    bool reads_are_quiet; /* no read changes an output, a source or the next event */
    void (*write)(void *chip, bt_time now, unsigned reg, uint32_t value);
    /* Whether a write now would change none of those, nor the frame's end. That is quicker. */
    bool (*write_is_quiet)(const void *chip, unsigned reg, uint32_t value);
    /* The ticks for which the chip holds up an access that begins at `now`. BT_NEVER: for good. */
    bt_time (*stall)(void *chip, bt_time now, unsigned reg, bool write);
    /* The tick until which the chip has the bus, if that is to come. To take the bus, a chip makes
     * this later, in an access, at a pin's change or at an event. The board then stalls the CPU,
     * unless the chip does so itself by a wire to RDY, and reports the theft. */
    bt_time (*holds_bus)(const void *chip);

    void (*set_pin)(void *chip, bt_time now, unsigned pin, bool level);
    void (*set_wave)(void *chip, bt_time now, unsigned pin, const bt_wave *wave);
    uint32_t wave_inputs; /* a bit for each input that set_wave takes */
    /* A bit for each output. An interrupt request is 1 when asserted. */
    uint32_t (*outputs)(const void *chip);
    const bt_wave *(*wave)(const void *chip, unsigned pin);
    uint32_t wave_outputs; /* a bit for each output that `wave` gives in place of `outputs` */

    /* The CPU acknowledges the request on output `pin`. Returns the vector, or -1 for none. */
    int (*acknowledge)(void *chip, bt_time now, unsigned pin);
    /* The source behind the request on output `pin`, or -1. */
    int (*requester)(const void *chip, unsigned pin);
    /* When a source may next fire or be lost, even if no output changes; or BT_NEVER. */
    bt_time (*next_fire)(const void *chip);
    /* For a chip with one source that may be lost on every line: the same, passing over those. */
    bt_time (*next_rare_fire)(const void *chip);
    unsigned frequent_source;
    /* Where a chip with sources keeps a bt_source_events. It sets bits; an observer clears them. */
    size_t events_offset;

    /* For the chip that makes the raster. `frame` is the chip's present one or the one before. */
    bt_beam (*beam)(const void *chip, bt_time now);
    bt_time (*frame_end)(const void *chip, uint64_t frame);

    /* For a chip whose fields have changed since a release. It is called before `resume`, with the
     * listed fields set from the state, or as at power-on where the state lacks them. It must get
     * each saved field that is no longer listed, or the state is refused. */
    void (*upgrade)(void *chip, const bt_saved_fields *saved);
    /* See bt_board_restart_clock: the chip has been run to tick `now`, and that is to be tick 0. It
     * keeps its registers and counts. A raster goes to the start of frame 0. */
    void (*restart_clock)(void *chip, bt_time now);
    /* The CPU stops at each event of a chip that can take the bus, or whose outputs lead to one.
     * This names fewer: the next event at which it may take the bus, or change one of `outputs`. */
    bt_time (*next_change)(const void *chip, uint32_t outputs);
} bt_chip_type;

/* For chips: the sources in `sources` fire, `times` times each, into the latches in `pending`.
 * Returns the latches. */
static inline uint32_t bt_sources_fire(bt_source_events *events, uint32_t pending, uint32_t sources,
                                       uint64_t times)
{
    if (times == 0)
        return pending;
    events->fired |= sources & ~pending;
    events->lost |= times > 1 ? sources : sources & pending;
    events->losses += (uint32_t)times - !(sources & pending);
    return pending | sources;
}

#endif
