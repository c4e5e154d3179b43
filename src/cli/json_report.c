/* The result of a run, for scripts. docs/command.md gives the format. */
#include "cli.h"

#include <inttypes.h>
#include <stdlib.h>

static json_t *dump_to_json(const bt_board *board, dump_range range)
{
    static const char digits[] = "0123456789abcdef";
    char *hex = malloc(2 * (size_t)range.length);
    if (!hex)
        return NULL;
    for (size_t i = 0; i < range.length; i++) {
        uint8_t byte;
        bt_board_peek(board, range.address + (uint32_t)i, &byte, 1);
        hex[2 * i] = digits[byte >> 4];
        hex[2 * i + 1] = digits[byte & 0xF];
    }
    json_t *dump = json_pack("{s:I, s:s%}", "address", (json_int_t)range.address, "hex", hex,
                             2 * (size_t)range.length);
    free(hex);
    return dump;
}

static json_t *spread_to_json(bt_spread spread, uint64_t unit)
{
    json_int_t least = (json_int_t)(spread.least / unit);
    json_int_t most = (json_int_t)(spread.most / unit);
    if (spread.count == 0)
        return json_null();
    return json_pack("{s:I, s:I, s:I}", "least", least, "most", most, "jitter", most - least);
}

static json_t *source_to_json(const job *j, const bt_source_summary *source)
{
    json_t *lines = json_array();
    for (unsigned first = 0, last; next_line_range(source, &first, &last); first = last + 1)
        json_array_append_new(lines, json_pack("[i, i]", first, last));
    return json_pack(
        "{s:s, s:s, s:I, s:I, s:I, s:f, s:o, s:o, s:o}", "chip", source->chip, "source",
        source->name, "fired", (json_int_t)source->fired, "taken", (json_int_t)source->taken,
        "lost", (json_int_t)source->lost, "per_frame", taken_per_frame(j, source), "lines", lines,
        "dots", spread_to_json(source->dots, 1), "latency",
        spread_to_json(source->latency_ticks, bt_board_configuration(j->board)->cpu_ticks));
}

static json_t *sources_to_json(const job *j)
{
    json_t *sources = json_array();
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        if (j->summary.sources[i].name)
            json_array_append_new(sources, source_to_json(j, &j->summary.sources[i]));
    return sources;
}

json_t *json_report(const job *j)
{
    static const char *const statuses[] = {
        [BT_RUNNING] = "running", [BT_EXITED] = "exited", [BT_CRASHED] = "crashed"};
    bt_board *board = j->board;
    char hash[17];
    char copy[LINE_BYTES];
    snprintf(hash, sizeof hash, "%016" PRIx64, bt_board_state_hash(board));
    json_t *dumps = json_array();
    bool whole = true;
    for (size_t i = 0; i < j->arguments.dump_count; i++)
        whole &= json_array_append_new(dumps, dump_to_json(board, j->arguments.dumps[i])) == 0;
    json_t *report =
        json_pack("{s:s, s:I, s:I, s:s, s:s, s:s, s:s, s:o*, s:o}", "machine", j->machine->name,
                  "frames", (json_int_t)bt_board_frames(board), "cycles",
                  (json_int_t)to_cpu_clocks(j, bt_board_time(board)), "state_hash", hash, "status",
                  statuses[bt_board_status(board)], "message",
                  harmless(bt_board_message(board), copy), "console", j->console, "sources",
                  j->arguments.no_summary ? NULL : sources_to_json(j), "dumps", dumps);
    if (j->arguments.resume)
        json_object_set_new(report, "resumed",
                            json_pack("{s:I, s:I}", "frames", (json_int_t)j->first_frame, "cycles",
                                      (json_int_t)to_cpu_clocks(j, j->first_tick)));
    if (whole)
        return report;
    json_decref(report);
    return NULL;
}

bool print_json(json_t *report)
{
    if (!report)
        return complain("out of memory");
    if (json_dumpf(report, stdout, JSON_REAL_PRECISION(12)) == 0)
        putchar('\n');
    json_decref(report);
    return true;
}
