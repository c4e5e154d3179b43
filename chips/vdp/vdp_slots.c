/* What the VDP does in its access slots: it empties the FIFO, reads ahead for the data port, fills
 * and copies. A slot is offered in every odd dot that drawing and refresh leave free. */
#include "vdp_private.h"

enum { SLOT_DOTS = 2, NO_SLOT = 0x3FF };

/* Dots from a slot until the 68000 can tell: that a word has left the FIFO, that one is there to
 * be read, that a fill or a copy is over. Fitted to bus traces of Nuked-MD. */
enum { LEAVE_DOTS = 3, FETCH_DOTS = 6, DONE_DOTS = 2 };

/* VRAM is refreshed at H = $1F3, and then at every 64th. */
enum { REFRESH_DOTS = 0x40 };

static inline unsigned first_refresh(const bt_vdp_logic *logic)
{
    return logic->geometry.zero_dot - (COUNTER_VALUES - 0x1F3U);
}

/* The first slot of a drawing line in `dot` or later. It may lie beyond the line. */
static inline unsigned drawing_slot(const bt_vdp_logic *logic, unsigned dot)
{
#define PICTURE_SLOTS(zero) \
    (zero) + 0x03, (zero) + 0x13, (zero) + 0x23, (zero) + 0x43, (zero) + 0x53, (zero) + 0x63, \
        (zero) + 0x83, (zero) + 0x93, (zero) + 0xA3, (zero) + 0xC3, (zero) + 0xD3, (zero) + 0xE3
    /* H = $121, $1E5 ... $101, $103; and H = $1CF ... $103, $113, $123, $141, $143. */
    static const uint16_t narrow[] = {23, 49, PICTURE_SLOTS(76), 333, 335, NO_SLOT};
    static const uint16_t wide[] = {41, PICTURE_SLOTS(90), 349, 365, 381, 411, 413, NO_SLOT};
    const uint16_t *slot = is_wide(logic) ? wide : narrow;
    while (*slot < dot)
        slot++;
    return *slot;
}

/* The first free slot in `dot`, which is odd, or later. The line may be drawing or blank. */
static inline unsigned free_slot(const bt_vdp_logic *logic, unsigned dot)
{
    if (is_drawing(logic))
        return drawing_slot(logic, dot);
    bool refreshes =
        dot >= first_refresh(logic) && (dot - first_refresh(logic)) % REFRESH_DOTS == 0;
    return refreshes ? dot + SLOT_DOTS : dot;
}

static bool dma_uses_slots(const bt_vdp_logic *logic)
{
    return logic->dma >= DMA_FILL;
}

static unsigned next_work(const bt_vdp_logic *logic, unsigned dot)
{
    if (logic->dma == DMA_BUS && logic->fifo_count < BT_VDP_FIFO_WORDS)
        return dot;
    bool waiting = logic->fifo_count || logic->fetch.slots || dma_uses_slots(logic);
    return waiting ? free_slot(logic, dot) : NO_SLOT;
}

void bt_vdp_find_slot(bt_vdp_logic *logic, unsigned dot)
{
    dot = next_work(logic, dot | 1);
    logic->slot_dot = (uint16_t)dot;
    logic->slot_due = dot < logic->geometry.dots ? tick_of_dot(logic, dot) : BT_NEVER;
}

/* ---- The memories ---- */

static bool has_128k(const bt_vdp_logic *logic)
{
    return logic->registers[MODE2] & MODE2_128K;
}

/* The chip keeps each sprite's first four bytes, as they are written. */
static inline void store_byte(bt_vdp *vdp, unsigned address, unsigned value)
{
    enum { SPRITE_BYTES = 8, CACHED_BYTES = 4 };
    address %= BT_VDP_VRAM_BYTES;
    vdp->vram[address] = (uint8_t)value;
    unsigned offset = address - sprite_table(&vdp->logic);
    if (offset < BT_VDP_SPRITES * SPRITE_BYTES && offset % SPRITE_BYTES < CACHED_BYTES) {
        vdp->sprite_cache[offset / SPRITE_BYTES * CACHED_BYTES + offset % SPRITE_BYTES] =
            (uint8_t)value;
        vdp->crowds_known = false;
    }
}

/* In 128 KB mode a word's low byte goes to the one bank that is fitted. Source: testpico. */
static unsigned address_in_128k(uint32_t address)
{
    return (~address >> 1 & 1) | (address >> 9 & 2) | (address & 0x3FC) | (address >> 1 & 0xFC00);
}

static unsigned word_index(uint32_t address)
{
    return address / 2 % BT_VDP_COLOURS;
}

enum { CRAM_BITS = 0x0EEE, VSRAM_BITS = 0x07FF };

/* The picture is brought up to a write, which comes one dot after its slot. */
static void draw_before_write(const vdp_reach *reach, unsigned dot)
{
    if (reach->screen)
        bt_vdp_draw(reach->vdp, reach->screen, dot + 1);
}

/* The borders above and below show nothing of VRAM. */
static bool shows_vram(const vdp_reach *reach)
{
    return reach->screen && (!reach->vdp->logic.vblank || reach->screen->row.shown);
}

static void draw_before_vram_write(const vdp_reach *reach, unsigned dot)
{
    if (shows_vram(reach))
        draw_before_write(reach, dot);
}

/* What one slot writes of a word. VRAM gets the low byte first. */
static inline void store(const vdp_reach *reach, unsigned dot, const bt_vdp_entry *entry)
{
    bt_vdp *vdp = reach->vdp;
    unsigned index = word_index(entry->address);
    if (entry->code == CODE_WRITE_VRAM) {
        draw_before_vram_write(reach, dot);
        if (has_128k(&vdp->logic))
            store_byte(vdp, address_in_128k(entry->address), entry->data);
        else
            store_byte(vdp, entry->address ^ entry->slots, entry->data >> (entry->slots ? 0 : 8));
    } else if (entry->code == CODE_WRITE_CRAM) {
        if (reach->screen)
            bt_vdp_draw_cram_dot(vdp, reach->screen, dot, index, entry->data & CRAM_BITS);
        vdp->cram[index] = entry->data & CRAM_BITS;
    } else if (entry->code == CODE_WRITE_VSRAM && index < BT_VDP_VSRAM_WORDS) {
        draw_before_write(reach, dot);
        vdp->vsram[index] = entry->data & VSRAM_BITS;
    }
}

/* Bits that a memory lacks come from the FIFO's oldest word. */
static uint16_t load(const bt_vdp *vdp, const bt_vdp_entry *entry)
{
    unsigned stale = vdp->logic.fifo[vdp->logic.fifo_next].data;
    unsigned index = word_index(entry->address);
    switch (entry->code) {
    case CODE_READ_CRAM:
        return (uint16_t)(vdp->cram[index] | (stale & ~(unsigned)CRAM_BITS));
    case CODE_READ_VSRAM:
        return (uint16_t)(vdp->vsram[index < BT_VDP_VSRAM_WORDS ? index : 0] |
                          (stale & ~(unsigned)VSRAM_BITS));
    case CODE_READ_BYTE:
        return (uint16_t)(vdp->vram[(entry->address ^ 1) % BT_VDP_VRAM_BYTES] | (stale & 0xFF00));
    default:
        return (uint16_t)vram_word(vdp, entry->address);
    }
}

/* ---- The FIFO ---- */

static bt_vdp_entry *entry_before_next(bt_vdp_logic *logic, unsigned places)
{
    return &logic->fifo[(logic->fifo_next - places) % BT_VDP_FIFO_WORDS];
}

/* VRAM is a byte wide, so a word takes two slots. */
static inline uint8_t slots_of_word(const bt_vdp_logic *logic)
{
    return (logic->code & CODE_TARGET) == CODE_WRITE_VRAM && !has_128k(logic) ? 2 : 1;
}

static inline void enter(bt_vdp_logic *logic, bt_time tick, uint16_t data)
{
    uint8_t code = logic->code & CODE_TARGET;
    uint8_t slots = slots_of_word(logic);
    logic->fifo[logic->fifo_next] =
        (bt_vdp_entry){tick, BT_NEVER, logic->address, data, code, slots};
    logic->fifo_next = (logic->fifo_next + 1U) % BT_VDP_FIFO_WORDS;
    logic->fifo_count++;
    step_address(logic);
}

void bt_vdp_enter(bt_vdp_logic *logic, bt_time tick, uint16_t data)
{
    enter(logic, tick, data);
}

INLINE void write_oldest(bt_vdp_logic *logic, unsigned dot, const vdp_reach *reach)
{
    bt_vdp_entry *entry = entry_before_next(logic, logic->fifo_count);
    if (entry->entered && entry->entered > tick_of_dot(logic, dot))
        return;
    if (--entry->slots == 0) {
        entry->left = tick_of_dot(logic, dot + LEAVE_DOTS);
        logic->fifo_count--;
    }
    if (reach->vdp)
        store(reach, dot, entry);
}

static void read_ahead(bt_vdp_logic *logic, unsigned dot, const vdp_reach *reach)
{
    if (--logic->fetch.slots)
        return;
    logic->fetch.left = tick_of_dot(logic, dot + FETCH_DOTS);
    if (reach->vdp)
        logic->fetch.data = load(reach->vdp, &logic->fetch);
}

/* ---- DMA ---- */

static unsigned register_pair(const bt_vdp_logic *logic, unsigned low)
{
    return logic->registers[low] | (unsigned)logic->registers[low + 1] << 8;
}

static void set_register_pair(bt_vdp_logic *logic, unsigned low, unsigned value)
{
    logic->registers[low] = (uint8_t)value;
    logic->registers[low + 1] = (uint8_t)(value >> 8);
}

/* A DMA from the bus, a fill and a copy all count in the length and source registers themselves. So
 * a source wraps within 128 KB, and a length of 0 is 65,536. */
static unsigned transfers_left(const bt_vdp_logic *logic)
{
    return (uint16_t)(register_pair(logic, DMA_LENGTH) - 1) + 1U;
}

/* Moves the DMA's registers on by `count` transfers, of which the last was at `tick`. */
static void count_transfers(bt_vdp_logic *logic, unsigned count, bt_time tick)
{
    unsigned left = transfers_left(logic) - count;
    set_register_pair(logic, DMA_SOURCE, register_pair(logic, DMA_SOURCE) + count);
    set_register_pair(logic, DMA_LENGTH, left);
    if (left)
        return;
    *(logic->dma == DMA_BUS ? &logic->bus_returned : &logic->busy_until) = tick;
    logic->dma = DMA_NONE;
    logic->code &= (uint8_t)~CODE_DMA;
}

static uint16_t source_word(const bt_vdp_links *links, uint32_t word_address)
{
    const uint8_t *page = links ? links->pages[word_address * 2 >> BT_VDP_PAGE_BITS] : NULL;
    if (!page)
        return UINT16_MAX;
    page += word_address * 2 % (1 << BT_VDP_PAGE_BITS);
    return (uint16_t)(page[0] << 8 | page[1]);
}

/* VRAM gets the high byte of the word that started the fill. The other memories get the FIFO's
 * oldest word. Source: testpico. */
static void fill(bt_vdp_logic *logic, unsigned dot, const vdp_reach *reach)
{
    bt_vdp_entry entry = {.address = logic->address,
                          .data = logic->fifo[logic->fifo_next].data,
                          .code = logic->code & CODE_TARGET};
    draw_before_vram_write(reach, dot);
    if (reach->vdp && entry.code == CODE_WRITE_VRAM)
        store_byte(reach->vdp, entry.address ^ 1, entry_before_next(logic, 1)->data >> 8);
    else if (reach->vdp)
        store(reach, dot, &entry);
    step_address(logic);
    count_transfers(logic, 1, tick_of_dot(logic, dot + DONE_DOTS));
}

static void copy(bt_vdp_logic *logic, unsigned dot, const vdp_reach *reach)
{
    if (logic->dma == DMA_COPY_READ) {
        logic->copied = reach->vdp ? reach->vdp->vram[register_pair(logic, DMA_SOURCE) ^ 1] : 0;
        logic->dma = DMA_COPY_WRITE;
        return;
    }
    draw_before_vram_write(reach, dot);
    if (reach->vdp)
        store_byte(reach->vdp, logic->address ^ 1, logic->copied);
    logic->dma = DMA_COPY_READ;
    step_address(logic);
    count_transfers(logic, 1, tick_of_dot(logic, dot + DONE_DOTS));
}

static void use_slot(bt_vdp_logic *logic, unsigned dot, const vdp_reach *reach)
{
    if (logic->fifo_count)
        write_oldest(logic, dot, reach);
    else if (logic->fetch.slots)
        read_ahead(logic, dot, reach);
    else if (logic->dma == DMA_FILL)
        fill(logic, dot, reach);
    else if (logic->dma >= DMA_COPY_READ)
        copy(logic, dot, reach);
}

static uint32_t source_bank(const bt_vdp_logic *logic)
{
    enum { BANK_BITS = 0x7F };
    return (uint32_t)(logic->registers[DMA_MODE] & BANK_BITS) << 16;
}

/* So many more words pass through the FIFO to VRAM. Each entry stays as far on its way as it is. */
static void pass_words(bt_vdp_logic *logic, unsigned words, const vdp_reach *reach)
{
    unsigned source = register_pair(logic, DMA_SOURCE);
    uint32_t bank = source_bank(logic);
    uint8_t oldest_slots = entry_before_next(logic, logic->fifo_count)->slots;
    unsigned unread = reach->vdp ? 0 : (words - 1) / BT_VDP_FIFO_WORDS * BT_VDP_FIFO_WORDS;
    logic->address = (logic->address + unread * logic->registers[INCREMENT]) & ADDRESS_MASK;
    for (unsigned i = unread; i < words; i++) {
        bt_vdp_entry *entry = entry_before_next(logic, logic->fifo_count--);
        if (reach->vdp && entry->slots == 2)
            store_byte(reach->vdp, entry->address ^ 1, entry->data);
        if (reach->vdp)
            store_byte(reach->vdp, entry->address, entry->data >> 8);
        entry->slots = 0;
        entry->left = 0;
        enter(logic, 0, source_word(reach->links, bank | (uint16_t)(source + i)));
    }
    bt_vdp_entry *oldest = entry_before_next(logic, logic->fifo_count);
    oldest->slots = oldest_slots;
    if (reach->vdp && oldest_slots == 1)
        store_byte(reach->vdp, oldest->address ^ 1, oldest->data);
    count_transfers(logic, words, 0);
}

/* Outside the picture, the slots set the pace of a DMA to VRAM: the FIFO never runs dry, and each
 * is used. So those from `dot` on can be counted, but for the last few before `end`, in which the
 * FIFO falls back into step. Returns where those begin. */
static unsigned transfer_in_bulk(bt_vdp_logic *logic, unsigned dot, unsigned end,
                                 const vdp_reach *reach)
{
    enum { LAST_WORDS = 2 * BT_VDP_FIFO_WORDS, WORD_DOTS = 2 * SLOT_DOTS };
    if (is_drawing(logic) || slots_of_word(logic) != 2 || shows_vram(reach) ||
        end < dot + 2 * LAST_WORDS * WORD_DOTS || transfers_left(logic) < 2 * LAST_WORDS ||
        logic->fifo_count < BT_VDP_FIFO_WORDS - 1 || logic->dma_from > tick_of_dot(logic, dot))
        return dot;
    for (unsigned age = 1; age <= logic->fifo_count; age++) {
        const bt_vdp_entry *entry = entry_before_next(logic, age);
        if (entry->entered || entry->code != CODE_WRITE_VRAM ||
            (age < logic->fifo_count && entry->slots != 2))
            return dot;
    }
    unsigned words =
        (unsigned)bt_earlier((end - dot) / WORD_DOTS - 2, transfers_left(logic)) - LAST_WORDS;
    pass_words(logic, words, reach);
    unsigned from = dot;
    dot += words * WORD_DOTS;
    for (unsigned refresh = first_refresh(logic); refresh < dot; refresh += REFRESH_DOTS)
        dot += refresh >= from ? SLOT_DOTS : 0;
    return dot;
}

/* DMA from the bus, in the slots from `dot` up to `end`. Returns where it has got to.
 *
 * A word comes in one dot after each slot if there is room, except in the two after a refresh. */
INLINE unsigned transfer(bt_vdp_logic *logic, unsigned dot, unsigned end, const vdp_reach *reach)
{
    uint32_t bank = source_bank(logic);
    unsigned source = register_pair(logic, DMA_SOURCE);
    unsigned left = transfers_left(logic);
    unsigned done = 0;
    bt_time tick = 0;
    bool drawing = is_drawing(logic);
    unsigned refresh = first_refresh(logic);
    for (; dot < end && done < left; dot += SLOT_DOTS) {
        if (drawing && logic->fifo_count == BT_VDP_FIFO_WORDS &&
            (dot = drawing_slot(logic, dot)) >= end)
            break;
        while (dot > refresh + 2 * SLOT_DOTS)
            refresh += REFRESH_DOTS;
        bool was_full = logic->fifo_count == BT_VDP_FIFO_WORDS; /* then no word has left by now */
        if (logic->fifo_count && (drawing ? drawing_slot(logic, dot) == dot : dot != refresh))
            write_oldest(logic, dot, reach);
        if (was_full || dot > refresh)
            continue;
        tick = tick_of_dot(logic, dot + 1);
        if (logic->fifo[logic->fifo_next].left < tick && tick >= logic->dma_from)
            enter(logic, 0, source_word(reach->links, bank | (uint16_t)(source + done++)));
    }
    count_transfers(logic, done, tick);
    return dot;
}

/* The loop is compiled twice: for the chip, and for a copy without memories that is run ahead to
 * find when the DMA ends. */
static OUT_OF_LINE void transfer_until(bt_vdp_logic *logic, bt_time until, const vdp_reach *reach)
{
    enum { FILLING_DOTS = 24 }; /* in which the FIFO fills, as a DMA begins */
    unsigned dot = logic->slot_dot;
    unsigned end = dot_at(logic, until) + 1;
    while (dot < end && logic->dma == DMA_BUS) {
        dot = transfer_in_bulk(logic, dot, end, reach);
        bool is_filling = logic->fifo_count < BT_VDP_FIFO_WORDS - 1 && slots_of_word(logic) == 2;
        unsigned stop = is_filling ? (unsigned)bt_earlier(end, dot + FILLING_DOTS) : end;
        dot = reach->vdp ? transfer(logic, dot, stop,
                                    &(vdp_reach){reach->vdp, reach->links, reach->screen})
                         : transfer(logic, dot, stop, &(vdp_reach){0});
    }
    bt_vdp_find_slot(logic, dot);
}

void bt_vdp_use_slots(bt_vdp_logic *logic, bt_time until, const vdp_reach *reach)
{
    if (logic->dma == DMA_BUS)
        transfer_until(logic, until, reach);
    while (logic->slot_due <= until) {
        use_slot(logic, logic->slot_dot, reach);
        bt_vdp_find_slot(logic, logic->slot_dot + SLOT_DOTS);
    }
}
