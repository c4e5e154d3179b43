/* The VDP's cells, a row at a time. */
#ifndef BT_VDP_CELLS_H
#define BT_VDP_CELLS_H

#include "vdp_private.h"

#include <string.h>

/* A pixel of a plane or a sprite is its priority and its place in CRAM. */
enum { PIXEL_PRIORITY = 0x40, PIXEL_COLOUR = 0x3F, PIXEL_OPAQUE = 0x0F };

/* The fields of a name: the word that says how a plane's cell, or a sprite's first cell, is drawn.
 */
enum { NAME_PATTERN = 0x07FF, NAME_FLIP_X = 0x0800, NAME_FLIP_Y = 0x1000, NAME_STYLE_SHIFT = 13 };

enum { CELL_PIXELS = 8, CELL_BYTES = 4, BLOCK_CELLS = 4, BLOCK_BYTES = BLOCK_CELLS * CELL_BYTES };

/* Rows of cells as VRAM has them, two pixels to a byte, and for each byte its priority and palette.
 * Reading them all and then unpacking them all lets a compiler unpack many at once. */
typedef struct {
    uint8_t pairs[BT_VDP_MOST_WIDTH / 2 + BLOCK_BYTES],
        attributes[BT_VDP_MOST_WIDTH / 2 + BLOCK_BYTES];
} packed_cells;

/* A cell has 2 to this power of rows. */
enum { CELL_SHIFT = 3, DOUBLED_CELL_SHIFT };

static inline unsigned cell_shift(const bt_vdp *vdp)
{
    return is_doubled(&vdp->logic) ? DOUBLED_CELL_SHIFT : CELL_SHIFT;
}

/* Makes a row of the cell `name` the `index`th of `cells`. */
INLINE void read_cell(const bt_vdp *vdp, unsigned name, unsigned shift, unsigned row,
                      packed_cells *cells, size_t index)
{
    static const uint32_t attributes[] = {0x00000000, 0x10101010, 0x20202020, 0x30303030,
                                          0x40404040, 0x50505050, 0x60606060, 0x70707070};
    uint32_t bits;
    unsigned offset = (uint16_t)((name << shift) * CELL_BYTES);
    if (LIKELY(!(name & (NAME_FLIP_X | NAME_FLIP_Y)))) {
        memcpy(&bits, vdp->vram + (size_t)row * CELL_BYTES + offset, sizeof bits);
    } else {
        row ^= name & NAME_FLIP_Y ? (1U << shift) - 1 : 0;
        memcpy(&bits, vdp->vram + (size_t)row * CELL_BYTES + offset, sizeof bits);
        if (name & NAME_FLIP_X) {
            bits = bits << 24 | (bits & 0xFF00) << 8 | (bits >> 8 & 0xFF00) | bits >> 24;
            bits = (bits & 0x0F0F0F0F) << 4 | (bits >> 4 & 0x0F0F0F0F);
        }
    }
    memcpy(&cells->pairs[index * CELL_BYTES], &bits, sizeof bits);
    memcpy(&cells->attributes[index * CELL_BYTES], &attributes[name >> NAME_STYLE_SHIFT],
           CELL_BYTES);
}

/* A block of cells, from the `first`. */
static inline void unpack_block(const packed_cells *cells, size_t first, uint8_t *restrict pixels)
{
    const uint8_t *pairs = &cells->pairs[first * CELL_BYTES];
    const uint8_t *attributes = &cells->attributes[first * CELL_BYTES];
#ifdef __GNUC__
#pragma GCC unroll 1 /* or gcc unrolls it first, and then cannot vectorise it */
#endif
    for (size_t i = 0; i < BLOCK_BYTES; i++) {
        pixels[2 * i] = attributes[i] | pairs[i] >> 4;
        pixels[2 * i + 1] = attributes[i] | (pairs[i] & PIXEL_OPAQUE);
    }
}

/* Makes a block of cells transparent, where a row has too few to fill it. */
static inline void clear_block(packed_cells *cells, size_t first)
{
    memset(&cells->pairs[first * CELL_BYTES], 0, BLOCK_BYTES);
    memset(&cells->attributes[first * CELL_BYTES], 0, BLOCK_BYTES);
}

/* Pixels are chosen in bytes and with no branches, so that a compiler can handle many at once. A
 * condition is all ones or all zeros. */
static inline uint8_t when(bool condition)
{
    return condition ? UINT8_MAX : 0;
}

static inline uint8_t choose(uint8_t condition, uint8_t then, uint8_t otherwise)
{
    return (uint8_t)((then & condition) | (otherwise & ~condition));
}

static inline uint8_t is_opaque(uint8_t pixel)
{
    return when((uint8_t)(pixel & PIXEL_OPAQUE) != 0);
}

#endif
