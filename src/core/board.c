/* A board's life, and the parts that it owns. */
#include "core.h"

#include <stdlib.h>
#include <string.h>

enum { NOMINAL_FRAMES_PER_SECOND = 50, MOST_CHIP_SOURCES = 32 };

bool bt_core_require(bt_board *board, bool condition, const char *problem)
{
    if (!condition)
        bt_board_stop(board, BT_MISBUILT, problem);
    return board->status != BT_MISBUILT;
}

bool bt_core_accept(bt_board *board, bool condition, const char *problem)
{
    return bt_core_require(board, condition || board->is_built, problem) && condition;
}

bool bt_core_is_chip(const bt_board *board, bt_chip_id chip)
{
    return chip >= 0 && chip < board->chip_count;
}

bt_board *bt_board_create(const bt_board_config *config)
{
    bt_board *board = calloc(1, sizeof *board);
    if (!board)
        return NULL;
    board->config = *config;
    if (config->frame_ticks == 0)
        board->config.frame_ticks = larger(config->ticks_per_second / NOMINAL_FRAMES_PER_SECOND, 1);
    board->frame_end = board->config.frame_ticks;
    board->schedule.next = board->schedule.told = board->reset_at = BT_NEVER;
    board->beam_chip = -1;
    board->source_count = BT_SOURCE_SPURIOUS + 1;
    if (!config->cpu || !config->cpu_ticks || !config->ticks_per_second)
        bt_board_stop(board, BT_MISBUILT, "a board needs a CPU, cpu_ticks and ticks_per_second");
    else if (config->cpu->check && config->cpu->check(config))
        bt_board_stop(board, BT_MISBUILT, config->cpu->check(config));
    else if ((board->port = bt_board_allocate(board, config->cpu->size)))
        config->cpu->init(board->port, board);
    if (board->port)
        bt_core_prepare_parts(board);
    return board;
}

void bt_board_destroy(bt_board *board)
{
    while (board) {
        bt_board *next = board->next_mounted;
        for (int i = 0; i < board->allocation_count; i++)
            free(board->allocations[i]);
        free(board);
        board = next;
    }
}

void *bt_board_allocate(bt_board *board, size_t size)
{
    if (!bt_core_require(board, board->allocation_count < MOST_ALLOCATIONS, "too many allocations"))
        return NULL;
    void *storage = calloc(1, size ? size : 1);
    if (bt_core_require(board, storage, "out of memory"))
        board->allocations[board->allocation_count++] = storage;
    return storage;
}

bt_memory_id bt_board_add_memory(bt_board *board, size_t size)
{
    bt_core_require(board, board->memory_count < MOST_MEMORIES, "too many memories");
    uint8_t *bytes = bt_board_allocate(board, size);
    if (!bytes)
        return -1;
    board->memories[board->memory_count] = (board_memory){.bytes = bytes, .size = size};
    bt_core_forget_parts(board);
    return board->memory_count++;
}

bt_memory_id bt_board_add_named_memory(bt_board *board, const char *name, size_t size)
{
    bt_core_require(board,
                    name && (*name < '0' || *name > '9') && bt_board_find_memory(board, name) < 0,
                    "a memory's name is missing, is taken, or starts with a digit");
    bt_memory_id memory = bt_board_add_memory(board, size);
    if (memory >= 0)
        board->memories[memory].name = name;
    return memory;
}

bt_memory_id bt_board_find_memory(const bt_board *board, const char *name)
{
    for (bt_memory_id memory = 0; memory < board->memory_count; memory++)
        if (board->memories[memory].name && strcmp(board->memories[memory].name, name) == 0)
            return memory;
    return -1;
}

uint8_t *bt_board_memory(bt_board *board, bt_memory_id memory)
{
    return memory >= 0 && memory < board->memory_count ? board->memories[memory].bytes : NULL;
}

bt_chip_id bt_board_add_chip(bt_board *board, const char *name, const bt_chip_type *type,
                             const void *config)
{
    bt_core_require(board, board->chip_count < MOST_CHIPS, "too many chips");
    bt_core_require(board,
                    type->source_count <= MOST_CHIP_SOURCES &&
                        board->source_count + type->source_count <= BT_MOST_SOURCES,
                    "too many interrupt sources");
    void *state = bt_board_allocate(board, type->size);
    uint8_t *power_on = bt_board_allocate(board, type->size);
    if (!power_on)
        return -1;
    if (type->init)
        type->init(state, config);
    memcpy(power_on, state, type->size);
    bt_core_forget_parts(board);
    bt_chip_id id = board->chip_count++;
    board->chips[id] = (board_chip){.type = type,
                                    .name = name,
                                    .state = state,
                                    .power_on = power_on,
                                    .id = id,
                                    .is_passive = !type->next_event && !type->source_count &&
                                                  !type->beam && !type->holds_bus,
                                    .first_source = board->source_count};
    for (unsigned i = 0; i < type->source_count; i++)
        board->source_owners[board->source_count++] = (uint8_t)id;
    if (type->beam && type->frame_end && board->beam_chip < 0) {
        board->beam_chip = id;
        board->frame_end = type->frame_end(state, board->frame);
    }
    bt_core_chip_changed(board, &board->chips[id], board->now);
    bt_core_find_masters(board);
    return id;
}

const void *bt_board_chip(const bt_board *board, bt_chip_id chip)
{
    return bt_core_is_chip(board, chip) ? board->chips[chip].state : NULL;
}

bt_chip_id bt_board_find_chip(const bt_board *board, const char *name)
{
    for (bt_chip_id chip = 0; chip < board->chip_count; chip++)
        if (strcmp(board->chips[chip].name, name) == 0)
            return chip;
    return -1;
}

bt_status bt_board_status(const bt_board *board)
{
    return board->status;
}

const char *bt_board_message(const bt_board *board)
{
    return board->message;
}

bt_time bt_board_time(const bt_board *board)
{
    return board->time;
}

uint64_t bt_board_frames(const bt_board *board)
{
    return board->frame;
}

const bt_board_config *bt_board_configuration(const bt_board *board)
{
    return &board->config;
}

const char *bt_board_cpu_name(const bt_board *board)
{
    return board->port ? board->config.cpu->name : "";
}

bool bt_board_delay_cpu(bt_board *board, uint32_t clocks)
{
    const bt_cpu_type *cpu = board->config.cpu;
    if (board->status == BT_MISBUILT)
        return false;
    bt_time from = cpu_clock(board) * board->config.cpu_ticks;
    if (board->time == 0)
        cpu->delay(board->port, clocks);
    else
        cpu->yield_bus(board->port, from, from + (bt_time)clocks * board->config.cpu_ticks);
    return true;
}

void *bt_board_cpu(bt_board *board)
{
    return board->port;
}
