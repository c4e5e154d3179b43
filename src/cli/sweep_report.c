#include "sweep_report.h"

#include "json_report.h"

#include <inttypes.h>

enum { MOST_WRITES_SHOWN = 4, MOST_PLACES_SHOWN = 16 };

static void print_write(const sweep_result *result, const bt_swept_write *write)
{
    char text[ARGUMENTS_BYTES];
    printf("\nwrite %" PRIu32 " of the frame, seen in %" PRIu64 " of %" PRIu64
           " frames:\n%6s %6s %10s  first with\n",
           write->first->ordinal + 1, write->seen, write->frames, "line", "dot", "times");
    for (size_t i = 0; i < write->count; i++) {
        const bt_landing *l = &write->first[i];
        if (i < MOST_PLACES_SHOWN / 2 || i + MOST_PLACES_SHOWN / 2 >= write->count)
            printf("%6" PRIu32 " %6" PRIu32 " %10" PRIu64 "  %s\n", l->line, l->dot, l->count,
                   harmless(result->arguments_of(result->context, l->run, text),
                            (char[LINE_BYTES]){0}));
        else if (i == MOST_PLACES_SHOWN / 2)
            puts("   ...");
    }
}

/* Of a sweep that is not stable, it shows only the writes that move. */
static void print_sweep(const sweep_result *result, uint64_t jitter)
{
    const bt_sweep *sweep = result->sweep;
    const bt_landings *landings = result->landings;
    printf("%s: %" PRIu64 " runs, frames %" PRIu64 "-%" PRIu64 " of each\n", result->machine,
           sweep->runs, sweep->frames.first, sweep->frames.last);
    size_t shown = 0;
    for (bt_swept_write write = {0}; bt_sweep_next_write(sweep, landings, &write);)
        if ((write.jitter || jitter == 0) && shown++ < MOST_WRITES_SHOWN)
            print_write(result, &write);
    if (shown > MOST_WRITES_SHOWN)
        printf("\nand %zu more like these, which --json lists\n", shown - MOST_WRITES_SHOWN);
    if (landings->count == 0)
        puts("\nNo watched write was made.");
    else if (jitter == BT_UNSTABLE)
        puts("\nNot stable: a write changes its line, or is missing from some frames.");
    else if (jitter)
        printf("\nNot stable: the jitter is %" PRIu64 " dots.\n", jitter);
    else
        puts("\nStable: the jitter is 0.");
}

static json_t *sweep_to_json(const sweep_result *result, uint64_t jitter)
{
    char text[ARGUMENTS_BYTES];
    json_t *list = json_array();
    for (const bt_landing *l = result->landings->list;
         l < result->landings->list + result->landings->count; l++)
        json_array_append_new(
            list, json_pack("{s:I, s:I, s:I, s:I, s:I, s:s}", "write", (json_int_t)l->ordinal + 1,
                            "line", (json_int_t)l->line, "dot", (json_int_t)l->dot, "count",
                            (json_int_t)l->count, "run", (json_int_t)l->run, "arguments",
                            result->arguments_of(result->context, l->run, text)));
    return json_pack("{s:O, s:[I, I], s:o, s:o}", "sweep", result->header, "shard",
                     (json_int_t)result->shard, (json_int_t)result->shards, "jitter",
                     jitter == BT_UNSTABLE ? json_null() : json_integer((json_int_t)jitter),
                     "landings", list);
}

/* One shard of several has no verdict. */
int report_sweep(const sweep_result *result, bool as_json, uint64_t jitter_limit)
{
    bool is_whole = result->shards == 1;
    uint64_t jitter = is_whole ? bt_sweep_jitter(result->sweep, result->landings) : BT_UNSTABLE;
    if (result->landings->overflowed) {
        complain("the watched writes land on more than %d positions; watch fewer",
                 BT_MOST_LANDINGS);
        return EXIT_BAD_INPUT;
    }
    if (!as_json)
        print_sweep(result, jitter);
    else if (!print_json(sweep_to_json(result, jitter)))
        return EXIT_BAD_INPUT;
    return is_whole && jitter > jitter_limit ? EXIT_CHECK_FAILED : EXIT_FINE;
}
