/* A CD system's LSPC: the same chip, behind a mask register and with vectors. */
#include "../neogeo.h"

#include <beamtick/lspc.h>

#include <string.h>

enum {
    ALLOWS_VBLANK = 0x0030,
    ALLOWS_TIMER = 0x0300,
    TIMER_VECTOR = 0x64 / 4,
    VBLANK_VECTOR = 0x68 / 4
};

typedef struct {
    bt_lspc lspc; /* first, so that its own functions serve for this too */
    uint16_t mask;
} cd_lspc;

static void cd_init(void *chip, const void *config)
{
    bt_lspc_init(chip, config);
    ((cd_lspc *)chip)->mask = ALLOWS_VBLANK | ALLOWS_TIMER;
}

static uint32_t cd_peek(const void *chip, bt_time now, unsigned reg)
{
    return reg == NEO_CD_MASK ? ((const cd_lspc *)chip)->mask : bt_lspc_peek(chip, now, reg);
}

static void cd_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    bt_lspc_run(chip, now);
    if (reg == NEO_CD_MASK)
        ((cd_lspc *)chip)->mask = (uint16_t)value;
    else
        bt_lspc_write(chip, now, reg, (uint16_t)value);
}

static uint32_t cd_outputs(const void *chip)
{
    unsigned blocked = ~(unsigned)((const cd_lspc *)chip)->mask;
    return bt_lspc_outputs(chip) & ((blocked & ALLOWS_VBLANK ? 0 : 1U << BT_LSPC_VBLANK) |
                                    (blocked & ALLOWS_TIMER ? 0 : 1U << BT_LSPC_TIMER));
}

static int cd_acknowledge(void *chip, bt_time now, unsigned pin)
{
    (void)chip, (void)now;
    return pin == BT_LSPC_TIMER ? TIMER_VECTOR : VBLANK_VECTOR;
}

const bt_chip_type *bt_neo_make_cd_lspc(bt_board *board)
{
    size_t count = 0;
    while (bt_lspc_type.fields[count].name)
        count++;
    bt_chip_type *type = bt_board_allocate(board, sizeof *type);
    bt_field *fields = bt_board_allocate(board, (count + 2) * sizeof *fields);
    if (!type || !fields)
        return &bt_lspc_type; /* the board has stopped, and will not add it */
    memcpy(fields, bt_lspc_type.fields, count * sizeof *fields);
    fields[count] = (bt_field)BT_FIELD(cd_lspc, mask);
    *type = bt_lspc_type;
    type->size = sizeof(cd_lspc);
    type->fields = fields;
    type->init = cd_init;
    type->peek = cd_peek;
    type->read = NULL;
    type->write = cd_write;
    type->outputs = cd_outputs;
    type->acknowledge = cd_acknowledge;
    return type;
}
