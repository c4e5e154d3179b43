/* Fetches, loads and stores in full: segments, the instruction cache and the write queue. */
#include "bus.h"

#define CACHE_CONTROL_ADDRESS UINT32_C(0xFFFE0130)

enum {
    CONTROL_TAG_TEST = 1 << 2,
    CONTROL_CACHE_ON = 1 << 11,
    LINE_WORDS = 4,
    CACHE_BYTES = 4 * BT_R3000_CACHE_WORDS,
    VALID_BITS = (1 << LINE_WORDS) - 1
};

/* ---- The bus ---- */

static void carry_out(bt_r3000 *cpu, bt_r3000_cycle *cycle, const bt_r3000_page *page)
{
    cycle->start = cpu->clock;
    if (!page) {
        cpu->config.cycle(cpu->config.context, cycle);
        return;
    }
    uint8_t *bytes = page->bytes + cycle->address % BT_R3000_PAGE_BYTES;
    unsigned shift = cycle->address % 4 * 8;
    if (cycle->write)
        store_little_endian(bytes, cycle->bytes, cycle->data >> shift);
    else
        cycle->data = load_little_endian(bytes, cycle->bytes) << shift;
    cycle->waits = page->waits;
}

static const bt_r3000_page *page_for(const bt_r3000 *cpu, uint32_t address, bool write)
{
    if (!cpu->config.pages)
        return NULL;
    const bt_r3000_page *page = &cpu->config.pages[address >> BT_R3000_PAGE_BITS];
    return address % BT_R3000_PAGE_BYTES < (write ? page->writable : page->readable) ? page : NULL;
}

/* The page that holds `address`, even if the host wants to be called for each access to it. */
static const bt_r3000_page *memory_at(const bt_r3000 *cpu, uint32_t address)
{
    if (!cpu->config.pages)
        return NULL;
    const bt_r3000_page *page = &cpu->config.pages[address >> BT_R3000_PAGE_BITS];
    return address % BT_R3000_PAGE_BYTES < bt_later(page->readable, page->size) ? page : NULL;
}

static bool is_forbidden(const bt_r3000 *cpu, uint32_t address)
{
    return address >= KSEG0 && (cpu->cop0[SR] & SR_USER_MODE);
}

/* ---- The instruction cache ---- */

static uint32_t tag_of(uint32_t address)
{
    return physical(address) / CACHE_BYTES * CACHE_BYTES;
}

static void forget_word(bt_r3000 *cpu, unsigned index)
{
    cpu->decoded[index].operation = OP_UNREADY;
}

void bt_r3000_forget_decoded(bt_r3000 *cpu)
{
    for (unsigned index = 0; index <= BT_R3000_CACHE_WORDS; index++)
        forget_word(cpu, index);
    cpu->unready.operation = OP_UNREADY;
}

/* An entry that is ready is always followed by one for the next address, ready or not. So an
 * address need be looked at only after a jump. */
static void keep_decoded(bt_r3000 *cpu, unsigned index)
{
    bt_r3000_decoded *entry = &cpu->decoded[index];
    *entry = bt_r3000_decode(cpu->opcode, cpu->pc);
    if (index > 0 && entry[-1].address != cpu->pc - 4)
        forget_word(cpu, index - 1);
    if (entry[1].address != cpu->pc + 4)
        entry[1] = (bt_r3000_decoded){.address = cpu->pc + 4, .operation = OP_UNREADY};
}

void bt_r3000_set_cache_control(bt_r3000 *cpu, uint32_t value)
{
    if (cpu->cache.control & ~value & CONTROL_CACHE_ON)
        bt_r3000_forget_decoded(cpu);
    cpu->cache.control = value;
}

static void set_tag(bt_r3000 *cpu, uint32_t address, uint32_t valid)
{
    unsigned line = word_index(address) / LINE_WORDS;
    cpu->cache.tags[line] = tag_of(address) | (valid & VALID_BITS);
    for (unsigned word = 0; word < LINE_WORDS; word++)
        forget_word(cpu, line * LINE_WORDS + word);
}

static bool is_cacheable(const bt_r3000 *cpu, uint32_t address)
{
    return address < KSEG1 && (cpu->cache.control & CONTROL_CACHE_ON);
}

static bool hits(const bt_r3000 *cpu, uint32_t address)
{
    uint32_t tag = cpu->cache.tags[word_index(address) / LINE_WORDS];
    return (tag ^ tag_of(address)) <= VALID_BITS && (tag >> word_index(address) % LINE_WORDS & 1);
}

uint32_t bt_r3000_cached_opcode(const bt_r3000 *cpu)
{
    bool held = is_cacheable(cpu, cpu->pc) && hits(cpu, cpu->pc);
    return held ? cpu->cache.words[word_index(cpu->pc)] : 0;
}

uint32_t bt_r3000_peek_opcode(const bt_r3000 *cpu)
{
    if (cpu->pc % 4 || is_forbidden(cpu, cpu->pc))
        return 0;
    if (is_cacheable(cpu, cpu->pc) && hits(cpu, cpu->pc))
        return cpu->cache.words[word_index(cpu->pc)];
    const bt_r3000_page *page = memory_at(cpu, cpu->pc);
    if (!page || page->scratchpad)
        return 0;
    return load_little_endian(page->bytes + cpu->pc % BT_R3000_PAGE_BYTES, 4);
}

static void access_isolated_cache(bt_r3000 *cpu, bt_r3000_cycle *cycle)
{
    unsigned index = word_index(cycle->address);
    if (!cycle->write) {
        cycle->data = cpu->cache.words[index];
    } else if (cpu->cache.control & CONTROL_TAG_TEST) {
        set_tag(cpu, cycle->address, cycle->data);
    } else {
        cpu->cache.words[index] = cycle->data;
        forget_word(cpu, index);
    }
}

/* ---- Fetches ---- */

/* Pages are read in a burst, at a clock for each word after the first. Other memory takes as long
 * over each word as over a load. */
static bool fetch_words(bt_r3000 *cpu, uint32_t *words, unsigned count)
{
    const bt_r3000_page *page = memory_at(cpu, cpu->pc);
    if (page && page->scratchpad)
        return false;
    for (unsigned i = 0; i < count; i++) {
        bt_r3000_cycle cycle = {.address = cpu->pc + 4 * i, .bytes = 4, .fetch = true};
        carry_out(cpu, &cycle, page);
        if (cycle.error)
            return false;
        words[i] = cycle.data;
        cpu->clock += !page ? cycle.waits + (i > 0) : i > 0 ? 1 : bus_clocks(cycle.waits);
    }
    return true;
}

/* A miss fills from the missed word to the end of the line. */
static outcome fetch_through_cache(bt_r3000 *cpu)
{
    unsigned index = word_index(cpu->pc);
    if (!hits(cpu, cpu->pc)) {
        unsigned first = index % LINE_WORDS;
        bool filled = fetch_words(cpu, &cpu->cache.words[index], LINE_WORDS - first);
        set_tag(cpu, cpu->pc, filled ? (uint32_t)VALID_BITS << first : 0);
        if (!filled)
            return FETCH_BUS_ERROR;
    }
    cpu->opcode = cpu->cache.words[index];
    keep_decoded(cpu, index);
    return NO_EXCEPTION;
}

outcome bt_r3000_fetch(bt_r3000 *cpu)
{
    if (cpu->pc % 4 || is_forbidden(cpu, cpu->pc)) {
        cpu->cop0[BAD_ADDRESS] = cpu->pc;
        return LOAD_ADDRESS_ERROR;
    }
    if (is_cacheable(cpu, cpu->pc))
        return fetch_through_cache(cpu);
    if (in_kseg1(cpu->pc))
        waits_until(cpu, cpu->queue.empty_at);
    return fetch_words(cpu, &cpu->opcode, 1) ? NO_EXCEPTION : FETCH_BUS_ERROR;
}

/* ---- Loads and stores ---- */

static void access_cache_control(bt_r3000 *cpu, bt_r3000_cycle *cycle)
{
    if (cycle->write)
        bt_r3000_set_cache_control(cpu, cycle->data);
    cycle->data = cpu->cache.control;
}

static bt_time bus_free_at(const bt_r3000 *cpu, const bt_r3000_cycle *cycle)
{
    if (cycle->address >= KSEG1)
        return cpu->queue.empty_at;
    if (cycle->write)
        return queue_has_room_at(cpu);
    return is_queued(cpu, cpu->clock, cycle->address) ? cpu->queue.empty_at : 0;
}

bt_time bt_r3000_cycle_end(const bt_r3000_cycle *cycle)
{
    if (!cycle->write)
        return cycle->start + cycle->waits;
    return cycle->start + (cycle->address >= KSEG1 ? bus_clocks(cycle->waits) : 0);
}

outcome bt_r3000_access(bt_r3000 *cpu, bt_r3000_cycle *cycle)
{
    if (is_forbidden(cpu, cycle->address)) {
        cpu->cop0[BAD_ADDRESS] = cycle->address;
        return cycle->write ? STORE_ADDRESS_ERROR : LOAD_ADDRESS_ERROR;
    }
    if (cycle->address / 4 == CACHE_CONTROL_ADDRESS / 4) {
        access_cache_control(cpu, cycle);
        return NO_EXCEPTION;
    }
    if ((cpu->cop0[SR] & SR_ISOLATE_CACHE) && cycle->address < KSEG1) {
        access_isolated_cache(cpu, cycle);
        return NO_EXCEPTION;
    }
    const bt_r3000_page *memory = memory_at(cpu, cycle->address);
    bool uses_bus = !memory || !memory->scratchpad;
    if (uses_bus && waits_until(cpu, bus_free_at(cpu, cycle)))
        return MUST_WAIT;
    carry_out(cpu, cycle, page_for(cpu, cycle->address, cycle->write));
    if (cycle->error)
        return DATA_BUS_ERROR;
    if (cycle->write && uses_bus && cycle->address < KSEG1)
        enqueue(cpu, cycle->start, cycle->address, cycle->waits);
    cycle->waits = (uint32_t)(bt_r3000_cycle_end(cycle) - cycle->start);
    return NO_EXCEPTION;
}
