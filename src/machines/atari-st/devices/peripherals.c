/* The ST's chips that are left out, but must answer for a program to start. */
#include "../st.h"

/* ---- The YM2149 keeps its registers and makes no sound ---- */

enum {
    YM_SELECT,
    YM_DATA,
    YM_REGISTERS = 16,
    YM_BURST_ACCESSES = 4,
    BUS_TICKS = 4 * ST_CYCLE_TICKS
};

typedef struct {
    uint8_t selected;
    uint8_t registers[YM_REGISTERS];
    uint8_t burst_left;
    bt_time last_end;
} ym2149;

static uint32_t ym_peek(const void *chip, bt_time now, unsigned reg)
{
    const ym2149 *ym = chip;
    (void)now;
    if (reg != YM_SELECT || ym->selected >= YM_REGISTERS)
        return UINT16_MAX;
    return (uint32_t)ym->registers[ym->selected] << 8 | UINT8_MAX;
}

static void ym_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    ym2149 *ym = chip;
    (void)now;
    if (reg == YM_SELECT)
        ym->selected = (uint8_t)(value >> 8);
    else if (ym->selected < YM_REGISTERS)
        ym->registers[ym->selected] = (uint8_t)(value >> 8);
}

/* An access takes four more cycles, which also pay for three more that follow at once. */
static bt_time ym_stall(void *chip, bt_time now, unsigned reg, bool write)
{
    ym2149 *ym = chip;
    (void)reg, (void)write;
    bt_time stall = now == ym->last_end && ym->burst_left ? 0 : BUS_TICKS;
    ym->burst_left = (uint8_t)((stall ? YM_BURST_ACCESSES : ym->burst_left) - 1);
    ym->last_end = now + stall + BUS_TICKS;
    return stall;
}

static void ym_restart_clock(void *chip, bt_time now)
{
    ym2149 *ym = chip;
    (void)now;
    ym->last_end = ym->burst_left = 0;
}

const bt_chip_type bt_st_ym2149 = {
    .name = "ym2149",
    .size = sizeof(ym2149),
    .fields = (const bt_field[]){BT_FIELD(ym2149, selected),
                                 BT_ARRAY(ym2149, registers),
                                 BT_FIELD(ym2149, burst_left),
                                 BT_FIELD(ym2149, last_end),
                                 {0}},
    .register_names = (const char *const[]){"SELECT", "DATA"},
    .register_count = 2,
    .peek = ym_peek,
    .write = ym_write,
    .stall = ym_stall,
    .restart_clock = ym_restart_clock,
};

/* ---- A byte that reads back as written: the memory set-up, which changes nothing here ---- */

typedef struct {
    uint8_t value;
} latch;

static uint32_t latch_peek(const void *chip, bt_time now, unsigned reg)
{
    (void)now, (void)reg;
    return ((const latch *)chip)->value;
}

static void latch_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now, (void)reg;
    ((latch *)chip)->value = (uint8_t)value;
}

const bt_chip_type bt_st_latch = {
    .name = "latch",
    .size = sizeof(latch),
    .fields = (const bt_field[]){BT_FIELD(latch, value), {0}},
    .register_names = (const char *const[]){"VALUE"},
    .register_count = 1,
    .peek = latch_peek,
    .write = latch_write,
};
