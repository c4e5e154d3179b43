/* A second board, with a CPU of its own, mounted on the main one as a chip.
 *
 * A chip must say when it will next matter, and the only way to learn that of a program is to run
 * it. So the second board takes a snapshot and runs ahead of the main one, until it changes a pin
 * that leads there, or its CPU makes a step that reaches the main board's bus (a crossing). For a
 * read it guesses the data. The crossing is then an event of the mount, at which the access is
 * really made, and the bus is asked for.
 *
 * If the guess was wrong, or the main board changes a pin or a register meanwhile, the second board
 * goes back to its snapshot and runs again to that tick. The result is the same as if the two
 * boards had run in step. */
#include "core.h"

#include <stdio.h>

/* How far the second board runs ahead, in its CPU's clocks: least just after the main one has
 * disturbed it, so that little work is lost if that happens again. */
enum { LEAST_AHEAD_CLOCKS = 256, MOST_AHEAD_CLOCKS = 4096, AHEAD_GROWTH = 4 };

/* A CPU that has been held for this long has finished whatever it was doing. */
enum { HELD_CLOCKS = 16 };

/* More than any CPU moves in one step. */
enum { MOST_CROSSING_BYTES = 64 };

typedef struct {
    uint32_t address;
    uint8_t value;
    bool write;
} crossing_byte;

typedef struct mount mount;

/* The second board's end. */
typedef struct {
    uint32_t inward;  /* the levels of the pins that come from the main board */
    uint32_t outward; /* and of those that go there */
    bt_connector_config config;
    mount *mount;
} connector;

typedef enum {
    UNPLANNED, /* the second board is at the main one's time, and has not looked ahead */
    AHEAD,     /* it has a snapshot, and is anywhere from there on */
    IDLE       /* its CPU is held or waits for the bus, so it is left behind until it is needed */
} mount_mode;

struct mount {
    bt_time request_at;  /* when the main board's bus is next asked for, or BT_NEVER */
    bt_time cycle_clock; /* of the second CPU: where the cycle that asks has been put off to */
    bt_time held_until;  /* when the main board's bus is given back */

    bt_board *main, *second;
    bt_chip_id id, connector_id;
    connector *connector;
    bt_ratio ratio; /* the second board's ticks, as a clock of the main one */
    board_snapshot *snapshot;
    uint32_t outputs;

    mount_mode mode;
    bool is_looking_ahead, is_busy;
    /* These are in the second board's ticks. */
    bt_time snapshot_time, ahead_to, ahead_ticks, held_since;

    /* The crossing that the second board has run into, if `noted` is not 0. */
    bt_time crossing_clock;
    crossing_byte bytes[MOST_CROSSING_BYTES];
    unsigned noted, replayed; /* how many are known, and how many the CPU has met in this run */
    uint8_t last_read;        /* from a chip of the main board */
};

/* ---- The second board's end ---- */

/* A step that starts in this clock has been made, once its board has run to the returned tick. */
static bt_time just_after(const mount *m, bt_time clock)
{
    return clock * m->second->config.cpu_ticks + 1;
}

static void look_no_further(mount *m, bt_time tick)
{
    board_schedule *schedule = &m->second->schedule;
    if (!m->is_looking_ahead)
        return;
    m->ahead_to = bt_earlier(m->ahead_to, bt_later(tick, m->snapshot_time + 1));
    schedule->until = bt_earlier(schedule->until, bt_later(tick, m->second->time + 1));
    bt_core_stop_cpu_by(m->second, schedule->until);
}

/* A register is taken to read as the last one did. */
static uint8_t guess_value(const mount *m, uint32_t address)
{
    bus_access access = {.address = address, .bytes = 1, .supervisor = true};
    const board_region *region = bt_core_decode(m->main, &access);
    if (region && region->target == TO_CHIP)
        return m->last_read;
    uint8_t value;
    bt_board_peek(m->main, address, &value, 1);
    return value;
}

static void note_byte(mount *m, unsigned reg, bool write, uint8_t value)
{
    const bt_connector_config *config = &m->connector->config;
    uint32_t address = config->locate ? config->locate(config->context, reg, write) : reg;
    address &= last_address(m->main);
    if (m->noted == 0) {
        m->crossing_clock = cpu_clock(m->second);
        look_no_further(m, just_after(m, m->crossing_clock));
    }
    m->bytes[m->noted++] = (crossing_byte){address, write ? value : guess_value(m, address), write};
}

/* Only the second board's CPU can cross, and not a chip that has taken its bus. */
static uint8_t cross(const connector *c, unsigned reg, bool write, uint8_t value)
{
    mount *m = c->mount;
    if (!m || m->mode != AHEAD || m->second->is_in_master || m->replayed == MOST_CROSSING_BYTES)
        return UINT8_MAX;
    if (m->replayed == m->noted)
        note_byte(m, reg, write, value);
    return m->bytes[m->replayed++].value;
}

static uint32_t connector_read(void *chip, bt_time now, unsigned reg)
{
    (void)now;
    return cross(chip, reg, false, 0);
}

static void connector_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now;
    cross(chip, reg, true, (uint8_t)value);
}

static void connector_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    connector *c = chip;
    if (pin >= MOST_PINS || (c->outward >> pin & 1) == level)
        return;
    c->outward ^= UINT32_C(1) << pin;
    mount *m = c->mount;
    if (m)
        look_no_further(m, bt_earlier(now, just_after(m, cpu_clock(m->second))));
}

static uint32_t connector_outputs(const void *chip)
{
    return ((const connector *)chip)->inward;
}

static void connector_init(void *chip, const void *config)
{
    if (config)
        ((connector *)chip)->config = *(const bt_connector_config *)config;
}

const bt_chip_type bt_connector_type = {
    .name = "connector",
    .size = sizeof(connector),
    .fields = (const bt_field[]){BT_FIELD(connector, inward), BT_FIELD(connector, outward), {0}},
    .init = connector_init,
    .read = connector_read,
    .reads_are_quiet = true,
    .write = connector_write,
    .set_pin = connector_set_pin,
    .outputs = connector_outputs,
};

/* ---- Running ahead, and going back ---- */

static void go_back(mount *m)
{
    bt_core_return_to_snapshot(m->snapshot);
    m->replayed = 0;
}

/* Puts the second board at one of its own ticks. */
static void reach(mount *m, bt_time tick)
{
    if (m->mode == AHEAD && m->second->time > tick)
        go_back(m);
    bt_board_run(m->second, tick, BT_NEVER);
}

static bool is_held(const bt_board *second)
{
    return (second->requests.levels & second->config.cpu->holding_levels) &&
           second->schedule.next == BT_NEVER;
}

static void pass_on_stop(const mount *m)
{
    char message[sizeof m->second->message + PART_NAME_BYTES];
    snprintf(message, sizeof message, "%.60s: %s", m->main->chips[m->id].name, m->second->message);
    if (m->second->status == BT_EXITED)
        bt_board_exit(m->main, m->second->exit_status, message);
    else
        bt_board_stop(m->main, BT_CRASHED, message);
}

/* Whether the second board can do nothing before the main one acts on it. */
static bool is_idle(mount *m)
{
    const bt_board *second = m->second;
    m->held_since = is_held(second) ? bt_earlier(m->held_since, second->time) : BT_NEVER;
    if (m->request_at != BT_NEVER)
        return bt_tick_of(m->ratio, bt_earlier(second->schedule.next, second->frame_end)) >
               m->request_at;
    return is_held(second) &&
           second->time - m->held_since >= (bt_time)HELD_CLOCKS * second->config.cpu_ticks;
}

/* The second board is at the main one's time, or as near as its ticks allow. */
static void look_ahead(mount *m)
{
    bt_board *second = m->second;
    bt_time clock_ticks = second->config.cpu_ticks;
    m->outputs = m->connector->outward;
    m->noted = m->replayed = 0;
    m->mode = IDLE;
    if (second->status != BT_RUNNING) {
        pass_on_stop(m);
        return;
    }
    if (is_idle(m))
        return;
    m->mode = AHEAD;
    bt_core_take_snapshot(m->snapshot);
    m->snapshot_time = second->time;
    m->ahead_ticks = bt_later(m->ahead_ticks, LEAST_AHEAD_CLOCKS * clock_ticks);
    m->ahead_to = second->time + (is_held(second) ? HELD_CLOCKS * clock_ticks : m->ahead_ticks);
    m->ahead_ticks = bt_earlier(m->ahead_ticks * AHEAD_GROWTH, MOST_AHEAD_CLOCKS * clock_ticks);
    if (m->request_at != BT_NEVER)
        m->ahead_to = bt_earlier(m->ahead_to, bt_clocks_at(m->ratio, m->request_at) + 1);
    m->is_looking_ahead = true;
    bt_board_run(second, m->ahead_to, BT_NEVER);
    m->is_looking_ahead = false;
    if (second->status != BT_RUNNING) /* it stops again when it is run to the end of that step */
        m->ahead_to = bt_earlier(m->ahead_to, bt_later(second->time, m->snapshot_time) + 1);
}

/* ---- A crossing ---- */

/* Makes the accesses on the main board. After a wrong guess, the CPU makes its step again. */
static void move_data(mount *m, bt_time now)
{
    for (unsigned i = 0; i < m->noted; i++) {
        crossing_byte *byte = &m->bytes[i];
        if (byte->write) {
            bt_board_master_write(m->main, m->id, now, byte->address, 1, byte->value);
            continue;
        }
        uint8_t value = (uint8_t)bt_board_master_read(m->main, m->id, now, byte->address, 1);
        if (value == byte->value)
            continue;
        m->last_read = byte->value = value;
        m->noted = i + 1;
        go_back(m);
        reach(m, m->ahead_to);
    }
}

static bt_time cycle_start(const mount *m)
{
    return bt_tick_of(m->ratio, m->cycle_clock * m->second->config.cpu_ticks);
}

/* The main CPU gives up its bus, and takes it back, only as one of its clocks begins. */
static bt_time on_main_clock(const mount *m, bt_time tick)
{
    bt_time clock_ticks = m->main->config.cpu_ticks;
    return first_clock_from(tick, clock_ticks) * clock_ticks;
}

/* Makes the second CPU wait, as if its cycle did not start before this tick of the main board. */
static void put_off_cycle(mount *m, bt_time tick)
{
    const bt_board *second = m->second;
    bt_time clock = first_clock_from(bt_clocks_at(m->ratio, tick), second->config.cpu_ticks);
    if (clock <= m->cycle_clock)
        return;
    second->config.cpu->delay(second->port, (uint32_t)(clock - m->cycle_clock));
    m->cycle_clock = clock;
}

static void carry_out_crossing(mount *m, bt_time now)
{
    const bt_connector_config *config = &m->connector->config;
    move_data(m, now);
    if (config->hold_ticks == 0)
        return;
    m->cycle_clock = m->crossing_clock;
    m->request_at = on_main_clock(m, bt_later(cycle_start(m) + config->request_ticks, now));
    put_off_cycle(m, m->request_at);
}

/* The bus is granted once the main CPU has ended its bus cycle, and no other master has it. If that
 * is far off, the mount asks again then. A short wait is settled at once, and counts as stolen. */
static void ask_for_bus(mount *m)
{
    const bt_board *main = m->main;
    const bt_cpu_type *cpu = main->config.cpu;
    uint32_t hold_ticks = m->connector->config.hold_ticks;
    bt_time asked = m->request_at;
    bt_time cpu_done = bt_later(main->now, cpu->cycle_end ? cpu->cycle_end(main->port) : 0);
    bt_time masters_done = bt_core_bus_free(main);
    bt_time granted = bt_later(bt_later(asked, cpu_done), masters_done);
    put_off_cycle(m, granted);
    if (masters_done > asked || granted - asked > hold_ticks) {
        m->request_at = on_main_clock(m, granted);
    } else {
        m->request_at = BT_NEVER;
        m->held_until = on_main_clock(m, cycle_start(m) + hold_ticks);
    }
}

/* ---- The main board's end ---- */

static bt_time mount_next_event(const void *chip)
{
    const mount *m = chip;
    if (m->mode == UNPLANNED)
        return 0;
    return bt_earlier(m->request_at,
                      m->mode == AHEAD ? bt_tick_of(m->ratio, m->ahead_to) : BT_NEVER);
}

static void mount_run(void *chip, bt_time until)
{
    mount *m = chip;
    if (m->is_busy)
        return;
    m->is_busy = true;
    for (bt_time now = mount_next_event(m); now <= until; now = mount_next_event(m)) {
        if (now == m->request_at) {
            reach(m, bt_clocks_at(m->ratio, now));
            ask_for_bus(m);
        } else if (m->mode == AHEAD) {
            reach(m, m->ahead_to);
            if (m->replayed)
                carry_out_crossing(m, now);
        }
        look_ahead(m);
    }
    m->is_busy = false;
}

/* Brings the second board to the main one's tick, to be changed. Follow it with look_ahead. Returns
 * false if the second board has come round to its own mount, through the main board's bus. */
static bool meet(mount *m, bt_time now)
{
    if (m->is_busy)
        return false;
    mount_run(m, now);
    reach(m, bt_clocks_at(m->ratio, now));
    m->mode = UNPLANNED;
    m->ahead_ticks = 0;
    return true;
}

static void mount_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    mount *m = chip;
    if (pin >= MOST_PINS || !meet(m, now))
        return;
    m->connector->inward = (m->connector->inward & ~(UINT32_C(1) << pin)) | (uint32_t)level << pin;
    bt_core_chip_changed(m->second, &m->second->chips[m->connector_id], m->second->time);
    m->held_since = BT_NEVER;
    look_ahead(m);
}

static uint32_t mount_read(void *chip, bt_time now, unsigned reg)
{
    mount *m = chip;
    if (!meet(m, now))
        return UINT8_MAX;
    uint32_t value = bt_board_master_read(m->second, m->connector_id, m->second->now, reg, 1);
    bt_core_advance(m->second, m->second->now);
    look_ahead(m);
    return value & UINT8_MAX;
}

static void mount_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    mount *m = chip;
    if (!meet(m, now))
        return;
    bt_board_master_write(m->second, m->connector_id, m->second->now, reg, 1, value);
    bt_core_advance(m->second, m->second->now);
    look_ahead(m);
}

/* Where the second board stands between two events is no part of the state, so this may move it. */
static void show_tick(mount *m, bt_time now)
{
    if (!m->is_busy && m->mode != UNPLANNED)
        reach(m, bt_clocks_at(m->ratio, bt_earlier(now, mount_next_event(m) - 1)));
}

static uint32_t mount_peek(const void *chip, bt_time now, unsigned reg)
{
    const mount *m = chip;
    uint8_t value;
    show_tick(m->connector->mount, now);
    bt_board_peek(m->second, reg, &value, 1);
    return value;
}

static bool mount_resume(void *chip, bt_time now)
{
    mount *m = chip;
    m->mode = UNPLANNED;
    m->held_since = BT_NEVER;
    m->outputs = m->connector->outward;
    if (m->second->status != BT_RUNNING)
        m->request_at = BT_NEVER;
    else if (m->second->time != bt_clocks_at(m->ratio, now))
        return false;
    bool request_is_sound = m->request_at > now && m->request_at - now <= UINT32_MAX &&
                            m->cycle_clock <= cpu_clock(m->second) &&
                            just_after(m, m->cycle_clock) > bt_clocks_at(m->ratio, m->request_at);
    return (m->request_at == BT_NEVER || request_is_sound) && m->held_until <= now + UINT32_MAX;
}

static uint32_t mount_outputs(const void *chip)
{
    return ((const mount *)chip)->outputs;
}

static bt_time mount_holds_bus(const void *chip)
{
    return ((const mount *)chip)->held_until;
}

static void mount_init(void *chip, const void *config)
{
    mount *m = chip;
    *m = *(const mount *)config;
    m->connector->mount = m;
}

static const bt_chip_type mount_type = {
    .name = "mount",
    .size = sizeof(mount),
    .fields = (const bt_field[]){BT_FIELD(mount, request_at),
                                 BT_FIELD(mount, cycle_clock),
                                 BT_FIELD(mount, held_until),
                                 {0}},
    .init = mount_init,
    .run = mount_run,
    .resume = mount_resume,
    .next_event = mount_next_event,
    .peek = mount_peek,
    .read = mount_read,
    .write = mount_write,
    .holds_bus = mount_holds_bus,
    .set_pin = mount_set_pin,
    .outputs = mount_outputs,
};

/* ---- Mounting ---- */

static const char *check_second(const bt_board *board, const bt_board *second,
                                bt_chip_id connector_id)
{
    if (second->status != BT_RUNNING)
        return second->message;
    if (board->now > 0 || second->is_built)
        return "a board is mounted before either has run";
    if (connector_id < 0)
        return "a second board needs a connector";
    if (second->next_mounted || !bt_core_has_room_for_parts(board, second))
        return "a second board has too many parts, or a mount of its own";
    return NULL;
}

bt_chip_id bt_board_mount(bt_board *board, const char *name, bt_board *second)
{
    if (!bt_core_require(board, second, "out of memory") || second == board) {
        bt_board_destroy(second == board ? NULL : second);
        return -1;
    }
    mount plan = {.request_at = BT_NEVER,
                  .main = board,
                  .second = second,
                  .id = board->chip_count,
                  .connector_id = second->chip_count - 1,
                  .ratio = {second->config.ticks_per_second, board->config.ticks_per_second},
                  .held_since = BT_NEVER};
    while (plan.connector_id >= 0 && second->chips[plan.connector_id].type != &bt_connector_type)
        plan.connector_id--;
    const char *problem = check_second(board, second, plan.connector_id);
    if (!bt_core_require(board, !problem, problem) ||
        !bt_core_require(board, (plan.snapshot = bt_core_prepare_snapshot(second)),
                         "out of memory")) {
        bt_board_destroy(second);
        return -1;
    }
    if (plan.ratio.clocks == plan.ratio.ticks)
        plan.ratio = (bt_ratio){1, 1};
    if (second->beam_chip < 0) /* so that it has one frame, however long it sleeps */
        second->frame_end = second->config.frame_ticks = BT_NEVER;
    plan.connector = second->chips[plan.connector_id].state;
    plan.outputs = plan.connector->outward;
    second->next_mounted = board->next_mounted;
    board->next_mounted = second;
    bt_chip_id id = bt_board_add_chip(board, name, &mount_type, &plan);
    if (id >= 0)
        memcpy(second->chips[plan.connector_id].power_on, plan.connector, sizeof *plan.connector);
    return id;
}

bt_board *bt_core_mounted_board(const board_chip *chip)
{
    return chip->type == &mount_type ? ((const mount *)chip->state)->second : NULL;
}

void bt_core_settle_mount(const board_chip *chip)
{
    mount *m = chip->state;
    show_tick(m, m->main->now);
}

void bt_core_start_mount_now(const board_chip *chip)
{
    const mount *m = chip->state;
    bt_board *second = m->second;
    second->time = second->now = bt_clocks_at(m->ratio, m->main->now);
    second->reset_at = BT_NEVER;
    bt_time first = first_clock_from(second->time, second->config.cpu_ticks) + 1;
    for (bt_time clock = cpu_clock(second); clock < first; clock = cpu_clock(second))
        second->config.cpu->delay(second->port, (uint32_t)smaller(first - clock, UINT32_MAX));
}
