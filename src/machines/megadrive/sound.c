/* The Z80 and what is on its bus, as far as a sound driver needs them to answer the 68000.
 *
 * The Z80 runs behind the board, and catches up when a pin changes. That is safe because it sees
 * nothing that the 68000 can change meanwhile: beyond its own bus it has the cartridge alone. */
#include "megadrive.h"

#include <beamtick/z80.h>

/* ---- The FM chip's two timers. It makes no sound, and is never busy ---- */

enum { FM_TIMERS = 2, FM_SAMPLE_TICKS = 144 * 7, FM_TIMER_B_SAMPLES = 16 };
enum { FM_A_HIGH, FM_A_LOW, FM_B, FM_CONTROL, FM_REGISTERS, FM_FIRST_REGISTER = 0x24 };

/* FM_CONTROL has a bit for each timer in each of these places. */
enum { FM_RUN_SHIFT = 0, FM_ENABLE_SHIFT = 2, FM_CLEAR_SHIFT = 4 };

typedef struct {
    uint64_t overflows[FM_TIMERS]; /* the sample of the first that `flags` does not know of */
    uint16_t address;              /* bit 8 selects the second bank */
    uint8_t registers[FM_REGISTERS], flags;
} fm_chip;

static bool fm_has(unsigned control, unsigned shift, unsigned timer)
{
    return control >> (shift + timer) & 1;
}

static unsigned fm_period(const fm_chip *fm, unsigned timer)
{
    const uint8_t *registers = fm->registers;
    return timer ? (256U - registers[FM_B]) * FM_TIMER_B_SAMPLES
                 : 1024U - registers[FM_A_HIGH] * 4U - registers[FM_A_LOW] % 4U;
}

static bool fm_has_overflowed(const fm_chip *fm, unsigned timer, bt_time now)
{
    return fm_has(fm->registers[FM_CONTROL], FM_RUN_SHIFT, timer) &&
           fm->overflows[timer] <= now / FM_SAMPLE_TICKS;
}

static uint8_t fm_status(const fm_chip *fm, bt_time now)
{
    unsigned flags = fm->flags;
    for (unsigned timer = 0; timer < FM_TIMERS; timer++)
        if (fm_has_overflowed(fm, timer, now))
            flags |= fm->registers[FM_CONTROL] >> FM_ENABLE_SHIFT & 1U << timer;
    return (uint8_t)flags;
}

/* Timer B's divider runs freely. */
static void fm_control(fm_chip *fm, uint64_t sample, unsigned control)
{
    unsigned started = control & ~(unsigned)fm->registers[FM_CONTROL];
    fm->flags &= (uint8_t) ~(control >> FM_CLEAR_SHIFT);
    for (unsigned timer = 0; timer < FM_TIMERS; timer++)
        if (fm_has(started, FM_RUN_SHIFT, timer))
            fm->overflows[timer] =
                sample - (timer ? sample % FM_TIMER_B_SAMPLES : 0) + fm_period(fm, timer);
}

/* Even ports take an address, and odd ones data. */
static void fm_write(fm_chip *fm, bt_time now, unsigned port, uint8_t value)
{
    if (port % 2 == 0) {
        fm->address = (uint16_t)((port & 2) << 7 | value);
        return;
    }
    unsigned number = fm->address - (unsigned)FM_FIRST_REGISTER;
    if (number >= FM_REGISTERS)
        return;
    uint64_t sample = now / FM_SAMPLE_TICKS;
    fm->flags = fm_status(fm, now);
    for (unsigned timer = 0; timer < FM_TIMERS; timer++) {
        unsigned period = fm_period(fm, timer);
        if (fm_has_overflowed(fm, timer, now))
            fm->overflows[timer] += ((sample - fm->overflows[timer]) / period + 1) * period;
    }
    if (number == FM_CONTROL)
        fm_control(fm, sample, value);
    fm->registers[number] = value;
}

/* ---- The bus ---- */

enum { Z80_TICKS = 15, RAM_BYTES = 0x2000, BANKS = 0x200 };
enum { FM = 0x4000, BANK_REGISTER = 0x6000, BANK_REGISTER_END = 0x6100, WINDOW = 0x8000 };

typedef struct {
    bt_z80 cpu;
    bt_z80_map map;
    uint8_t ram[RAM_BYTES];
    fm_chip fm;
    uint16_t bank;
    bool pins[MD_SOUND_PINS];
    bt_time last_access; /* by the 68000 */
    md_sound_config config;
} sound;

static uint8_t bus_read(const sound *s, bt_time now, unsigned address)
{
    if (address < FM)
        return s->ram[address % RAM_BYTES];
    if (address < BANK_REGISTER)
        return fm_status(&s->fm, now);
    uint32_t far = (uint32_t)s->bank * WINDOW + address % WINDOW;
    return address >= WINDOW && far < MD_CARTRIDGE_BYTES
               ? s->config.rom[far & (s->config.rom_bytes - 1)]
               : UINT8_MAX;
}

/* The bank's number is shifted in from the top, a bit at a time. */
static void bus_write(sound *s, bt_time now, unsigned address, uint8_t value)
{
    if (address < FM)
        s->ram[address % RAM_BYTES] = value;
    else if (address < BANK_REGISTER)
        fm_write(&s->fm, now, address % 4, value);
    else if (address < BANK_REGISTER_END)
        s->bank = (uint16_t)((s->bank + value % 2 * BANKS) / 2);
}

/* ---- The Z80's side ---- */

/* Nothing drives the data bus in an acknowledge or on an I/O port. An access acts at its end. */
static void z80_cycle(void *context, bt_z80_cycle *cycle)
{
    bt_time end = (cycle->start + (cycle->access == BT_Z80_FETCH ? 4 : 3)) * Z80_TICKS;
    if (cycle->access == BT_Z80_WRITE)
        bus_write(context, end, cycle->address, cycle->data);
    else if (cycle->access == BT_Z80_FETCH || cycle->access == BT_Z80_READ)
        cycle->data = bus_read(context, end, cycle->address);
}

static const bt_ratio z80_clock = {1, Z80_TICKS};

static void sound_run(void *chip, bt_time until)
{
    sound *s = chip;
    bt_z80_run(&s->cpu, bt_clocks_at(z80_clock, until));
}

static void drive_z80(sound *s, bt_time clock)
{
    bt_z80_set_pins(&s->cpu, clock,
                    (s->pins[MD_SOUND_INTERRUPT] ? BT_Z80_INT : 0) |
                        (s->pins[MD_SOUND_RUNS] ? 0 : BT_Z80_BUSREQ) |
                        (s->pins[MD_SOUND_RESET] ? BT_Z80_RESET : 0));
}

/* A Z80 that was saved while running had caught up. One far behind would hold up the host. Older
 * states have the pins in `pins` alone. */
static bool sound_resume(void *chip, bt_time now)
{
    sound *s = chip;
    drive_z80(s, 0);
    return bt_z80_resume(&s->cpu) &&
           (!s->pins[MD_SOUND_RUNS] || bt_z80_look(&s->cpu).clock >= bt_clocks_at(z80_clock, now));
}

/* The FM chip shares the Z80's reset. */
static void sound_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    sound *s = chip;
    if (pin >= MD_SOUND_PINS)
        return;
    sound_run(s, now);
    s->pins[pin] = level;
    drive_z80(s, bt_later(bt_clocks_at(z80_clock, now), 1) - 1); /* in time for the last sample */
    if (s->pins[MD_SOUND_RESET])
        s->fm = (fm_chip){0};
}

/* ---- The 68000's side, which is there only while the Z80 is held ---- */

static uint32_t sound_peek(const void *chip, bt_time now, unsigned reg)
{
    return bus_read(chip, now, reg);
}

/* The bus is a byte wide: both halves of a word reach the even address alone. */
static bool is_low_half(sound *s, bt_time now, unsigned reg)
{
    bool same_cycle = now == s->last_access;
    s->last_access = now;
    return same_cycle && (reg & 1);
}

static uint32_t sound_read(void *chip, bt_time now, unsigned reg)
{
    return bus_read(chip, now, reg - is_low_half(chip, now, reg));
}

static void sound_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    if (!is_low_half(chip, now, reg))
        bus_write(chip, now, reg, (uint8_t)value);
}

static void sound_init(void *chip, const void *config)
{
    sound *s = chip;
    s->config = *(const md_sound_config *)config;
    bt_z80_init(&s->cpu, &(bt_z80_config){.context = s, .cycle = z80_cycle});
    for (size_t page = 0; page < FM / BT_Z80_PAGE_BYTES; page++)
        s->map.read[page] = s->map.write[page] = s->ram + page * BT_Z80_PAGE_BYTES % RAM_BYTES;
    bt_z80_set_map(&s->cpu, &s->map);
    drive_z80(s, 0);
}

/* It begins with those of bt_z80_fields. */
static const bt_field fields[] = {
    BT_FIELD_TO(sound, cpu.clock, BT_LATEST),
    BT_ARRAY(sound, cpu.registers),
    BT_ARRAY(sound, cpu.alternates),
    BT_FIELD(sound, cpu.sp),
    BT_FIELD(sound, cpu.pc),
    BT_FIELD(sound, cpu.i),
    BT_FIELD(sound, cpu.r),
    BT_FIELD_TO(sound, cpu.mode, 2),
    BT_FIELD(sound, cpu.prefix),
    BT_FIELD(sound, cpu.iff1),
    BT_FIELD(sound, cpu.iff2),
    BT_FIELD(sound, cpu.just_enabled),
    BT_FIELD(sound, cpu.halted),
    BT_FIELD(sound, cpu.wz),
    BT_FIELD(sound, cpu.q),
    BT_FIELD(sound, cpu.just_restored),
    BT_FIELD(sound, cpu.just_read_iff2),
    BT_FIELD(sound, cpu.opcode),
    BT_FIELD_TO(sound, cpu.step, 5),
    BT_FIELD(sound, cpu.data),
    BT_FIELD(sound, cpu.operand),
    BT_FIELD_TO(sound, cpu.entry, 4),
    BT_FIELD_TO(sound, cpu.pins, 63),
    BT_FIELD_TO(sound, cpu.sampled, 63),
    BT_FIELD(sound, cpu.bus_returns),
    BT_FIELD(sound, cpu.handler_is_next),
    BT_FIELD(sound, cpu.has_returned),
    BT_FIELD(sound, cpu.has_frame),
    BT_FIELD(sound, cpu.frame),
    BT_ARRAY(sound, ram),
    BT_ARRAY(sound, fm.overflows),
    BT_FIELD(sound, fm.address),
    BT_ARRAY(sound, fm.registers),
    BT_FIELD(sound, fm.flags),
    BT_FIELD_TO(sound, bank, BANKS - 1),
    BT_ARRAY(sound, pins),
    BT_FIELD(sound, last_access),
    {0},
};

const bt_chip_type bt_md_sound = {
    .name = "z80",
    .size = sizeof(sound),
    .fields = fields,
    .init = sound_init,
    .run = sound_run,
    .resume = sound_resume,
    .set_pin = sound_set_pin,
    .peek = sound_peek,
    .read = sound_read,
    .reads_are_quiet = true,
    .write = sound_write,
};
