#include "json_report.h"

#include "stop_report.h"
#include "text_table.h"

#include <inttypes.h>
#include <stdlib.h>

static json_t *dump_to_json(const bt_board *board, address_range range)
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

static json_t *lines_to_json(const uint8_t *lines)
{
    json_t *ranges = json_array();
    for (unsigned first = 0, last; next_line_range(lines, &first, &last); first = last + 1)
        json_array_append_new(ranges, json_pack("[i, i]", first, last));
    return ranges;
}

/* The mean over the whole frames of this run, which may have been resumed. */
static double taken_per_frame(const job *j, const bt_source_summary *source)
{
    uint64_t frames = bt_board_frames(j->board);
    if (frames == j->first_frame)
        return (double)source->taken;
    return bt_summary_per_frame(source, frames) *
           ((double)frames / (double)(frames - j->first_frame));
}

static json_t *source_to_json(const job *j, const bt_source_summary *source)
{
    return json_pack(
        "{s:s, s:s, s:I, s:I, s:I, s:f, s:o, s:o, s:o}", "chip", source->chip, "source",
        source->name, "fired", (json_int_t)source->fired, "taken", (json_int_t)source->taken,
        "lost", (json_int_t)source->lost, "per_frame", taken_per_frame(j, source), "lines",
        lines_to_json(source->lines), "dots", spread_to_json(source->dots, 1), "latency",
        spread_to_json(source->latency_ticks, bt_board_configuration(j->board)->cpu_ticks));
}

static json_t *handler_to_json(const job *j, const bt_handler_row *row)
{
    char name[BT_PLACE_BYTES];
    bt_symbols_name(j->symbols, row->address, name);
    return json_pack(
        "{s:s, s:s, s:I, s:s?, s:I, s:o, s:o}", "chip", row->chip, "source", row->name, "address",
        (json_int_t)row->address, "name", *name ? name : NULL, "taken", (json_int_t)row->taken,
        "lines", lines_to_json(row->lines), "latency",
        spread_to_json(row->handler_latency_ticks, bt_board_configuration(j->board)->cpu_ticks));
}

static void add_table(json_t *report, const job *j, const bt_table *table)
{
    json_t *sources = json_array();
    json_t *stale = json_array();
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        const bt_source_summary *source = &bt_table_summary(table)->sources[i];
        const bt_source_row *row = bt_table_source(table, i);
        if (source->name)
            json_array_append_new(sources, source_to_json(j, source));
        if (row->had_stale_request)
            json_array_append_new(stale, json_pack("{s:s, s:s, s:I}", "chip", source->chip,
                                                   "source", source->name, "latency",
                                                   (json_int_t)to_cpu_clocks(j, row->stale_ticks)));
    }
    json_t *handlers = json_array();
    for (size_t i = 0; bt_table_handler(table, i); i++)
        json_array_append_new(handlers, handler_to_json(j, bt_table_handler(table, i)));
    json_t *parts = json_array();
    const bt_range *part;
    for (size_t i = 0; (part = bt_table_part(table, i)); i++)
        json_array_append_new(parts,
                              json_pack("[I, I]", (json_int_t)part->first, (json_int_t)part->last));
    json_object_set_new(report, "sources", sources);
    json_object_set_new(report, "handlers", handlers);
    json_object_set_new(report, "stale", stale);
    json_object_set_new(report, "parts", parts);
}

json_t *json_report(const recording *r)
{
    static const char *const statuses[] = {
        [BT_RUNNING] = "running", [BT_EXITED] = "exited", [BT_CRASHED] = "crashed"};
    const job *j = r->j;
    bt_board *board = j->board;
    const bt_stop *stop = bt_postmortem_examine(j->postmortem);
    char hash[17];
    char copy[LINE_BYTES];
    snprintf(hash, sizeof hash, "%016" PRIx64, bt_board_state_hash(board));
    json_t *dumps = json_array();
    bool whole = true;
    for (size_t i = 0; i < j->arguments.dump_count; i++)
        whole &= json_array_append_new(dumps, dump_to_json(board, j->arguments.dumps[i])) == 0;
    json_t *report =
        json_pack("{s:s, s:I, s:I, s:s, s:s, s:s, s:s, s:o}", "machine", j->machine->name, "frames",
                  (json_int_t)bt_board_frames(board), "cycles",
                  (json_int_t)to_cpu_clocks(j, bt_board_time(board)), "state_hash", hash, "status",
                  statuses[stop ? BT_CRASHED : bt_board_status(board)], "message",
                  harmless(stop ? stop->message : bt_board_message(board), copy), "console",
                  r->console, "dumps", dumps);
    if (r->table)
        add_table(report, j, r->table);
    if (stop)
        json_object_set_new(report, "stop", stop_to_json(j, stop));
    if (j->arguments.resume)
        json_object_set_new(report, "resumed",
                            json_pack("{s:I, s:I}", "frames", (json_int_t)j->first_frame, "cycles",
                                      (json_int_t)to_cpu_clocks(j, j->first_tick)));
    if (whole)
        return report;
    json_decref(report);
    return NULL;
}

static json_t *moment_to_json(bt_moment moment)
{
    return json_pack("{s:I, s:I, s:I, s:I}", "tick", (json_int_t)moment.tick, "frame",
                     (json_int_t)moment.beam.frame, "line", (json_int_t)moment.beam.line, "dot",
                     (json_int_t)moment.beam.dot);
}

/* NULL, which leaves its key out, if there is no line. */
static json_t *source_line_to_json(const bt_source_line *line)
{
    return line ? json_pack("{s:s, s:I}", "file", line->file, "line", (json_int_t)line->line)
                : NULL;
}

json_t *explanation_to_json(const bt_explanation *explanation)
{
    const bt_interrupt *interrupt = &explanation->interrupt;
    json_t *causes = json_array();
    for (size_t i = 0; i < explanation->cause_count; i++) {
        const bt_explained_cause *cause = &explanation->causes[i];
        json_array_append_new(
            causes, json_pack("{s:s, s:I, s:s, s:o*}", "cause", bt_cause_name(cause->cause),
                              "clocks", (json_int_t)cause->clocks, "text", cause->text,
                              "source_line", source_line_to_json(cause->source_line)));
    }
    return json_pack("{s:s, s:s, s:o, s:o, s:o, s:o, s:I, s:o, s:s, s:I, s:b, s:o*}", "chip",
                     interrupt->chip, "source", interrupt->name, "fired",
                     moment_to_json(interrupt->fired), "entered",
                     moment_to_json(interrupt->entered), "started",
                     moment_to_json(interrupt->started), "ended", moment_to_json(interrupt->ended),
                     "latency", (json_int_t)explanation->handler_latency_clocks, "causes", causes,
                     "handler", explanation->handler, "length",
                     (json_int_t)explanation->length_clocks, "returned", interrupt->returned,
                     "handler_source_line", source_line_to_json(explanation->handler_source_line));
}

json_t *findings_to_json(const bt_analysis *analysis, const bt_symbols *symbols)
{
    json_t *findings = json_array();
    const bt_finding *finding;
    for (size_t i = 0; (finding = bt_analysis_finding(analysis, i)); i++) {
        const bt_diagnosis_text *text = bt_describe_diagnosis(finding->diagnosis);
        char place[BT_PLACE_BYTES];
        bt_symbols_describe(symbols, finding->address, place);
        json_array_append_new(
            findings,
            json_pack("{s:s, s:s, s:s, s:I, s:o, s:s, s:s, s:s, s:s, s:o*}", "diagnosis",
                      text->name, "chip", finding->chip, "source", finding->name, "count",
                      (json_int_t)finding->count, "first", moment_to_json(finding->moment), "place",
                      place, "cause", text->cause, "mend", text->mend, "detail", finding->detail,
                      "source_line",
                      source_line_to_json(bt_symbols_line_of(symbols, finding->address))));
    }
    return findings;
}

json_t *notes_to_json(const bt_analysis *analysis, const bt_symbols *symbols)
{
    json_t *notes = json_array();
    const bt_finding *note;
    for (size_t i = 0; (note = bt_analysis_note(analysis, i)); i++) {
        char place[BT_PLACE_BYTES];
        bt_symbols_describe(symbols, note->address, place);
        json_array_append_new(notes,
                              json_pack("{s:s, s:s, s:o, s:s, s:s}", "chip", note->chip, "source",
                                        note->name, "first", moment_to_json(note->moment), "place",
                                        place, "text", note->note));
    }
    return notes;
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
