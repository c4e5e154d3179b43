/* The result of a sweep, and `beamtick merge`, which makes the same of its shards. */
#include "cli.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_WRITES_SHOWN = 4, MOST_PLACES_SHOWN = 16, KEY_BYTES = 24 };

void name_run(json_t *arguments, uint64_t run, json_t *text)
{
    char key[KEY_BYTES];
    snprintf(key, sizeof key, "%" PRIu64, run);
    json_object_set_new(arguments, key, text);
}

static const char *arguments_for(const sweep_result *result, uint64_t run)
{
    char key[KEY_BYTES];
    snprintf(key, sizeof key, "%" PRIu64, run);
    return text_in(result->arguments, key);
}

/* The landings of one write. */
typedef struct {
    const bt_landing *first, *end;
    uint64_t count;
    uint64_t jitter; /* in dots, or BT_NEVER if it is not always in the same line */
} write_spread;

static write_spread spread_from(const bt_landings *landings, const bt_landing *first)
{
    write_spread spread = {first, first, 0, 0};
    for (; spread.end < landings->list + landings->count && spread.end->ordinal == first->ordinal;
         spread.end++) {
        spread.count += spread.end->count;
        spread.jitter = spread.end->line == first->line ? spread.end->dot - first->dot : BT_NEVER;
    }
    return spread;
}

static uint64_t frames_looked_at(const sweep_result *result)
{
    const json_t *frames = json_object_get(result->sweep, "frames");
    json_int_t each = json_integer_value(json_array_get(frames, 1)) -
                      json_integer_value(json_array_get(frames, 0)) + 1;
    return (uint64_t)each * (uint64_t)number_in(result->sweep, "runs");
}

/* BT_NEVER if a write changes its line, or is missing from some frame. */
static uint64_t most_jitter(const sweep_result *result)
{
    const bt_landings *landings = result->landings;
    uint64_t most = landings->count ? 0 : BT_NEVER;
    for (const bt_landing *next = landings->list; next < landings->list + landings->count;) {
        write_spread spread = spread_from(landings, next);
        most = bt_later(most, spread.count == frames_looked_at(result) ? spread.jitter : BT_NEVER);
        next = spread.end;
    }
    return most;
}

static void print_spread(const sweep_result *result, write_spread spread)
{
    printf("\nwrite %" PRIu32 " of the frame, seen in %" PRIu64 " of %" PRIu64
           " frames:\n%6s %6s %10s  first with\n",
           spread.first->ordinal + 1, spread.count, frames_looked_at(result), "line", "dot",
           "times");
    ptrdiff_t places = spread.end - spread.first;
    for (ptrdiff_t i = 0; i < places; i++) {
        const bt_landing *l = &spread.first[i];
        if (i < MOST_PLACES_SHOWN / 2 || i >= places - MOST_PLACES_SHOWN / 2)
            printf("%6" PRIu32 " %6" PRIu32 " %10" PRIu64 "  %s\n", l->line, l->dot, l->count,
                   harmless(arguments_for(result, l->run), (char[LINE_BYTES]){0}));
        else if (i == MOST_PLACES_SHOWN / 2)
            puts("   ...");
    }
}

static void print_sweep(const sweep_result *result, uint64_t jitter)
{
    const bt_landings *landings = result->landings;
    const json_t *frames = json_object_get(result->sweep, "frames");
    printf("%s: %lld runs, frames %lld-%lld of each\n",
           harmless(text_in(result->sweep, "machine"), (char[LINE_BYTES]){0}),
           number_in(result->sweep, "runs"),
           (long long)json_integer_value(json_array_get(frames, 0)),
           (long long)json_integer_value(json_array_get(frames, 1)));
    size_t shown = 0;
    for (const bt_landing *next = landings->list; next < landings->list + landings->count;) {
        write_spread spread = spread_from(landings, next);
        bool wanders = spread.jitter || spread.count != frames_looked_at(result);
        if ((wanders || jitter == 0) && shown++ < MOST_WRITES_SHOWN)
            print_spread(result, spread);
        next = spread.end;
    }
    if (shown > MOST_WRITES_SHOWN)
        printf("\nand %zu more like these, which --json lists\n", shown - MOST_WRITES_SHOWN);
    if (landings->count == 0)
        puts("\nNo watched write was made.");
    else if (jitter == BT_NEVER)
        puts("\nNot stable: a write changes its line, or is missing from some frames.");
    else if (jitter)
        printf("\nNot stable: the jitter is %" PRIu64 " dots.\n", jitter);
    else
        puts("\nStable: the jitter is 0.");
}

static json_t *sweep_to_json(const sweep_result *result, uint64_t jitter)
{
    json_t *list = json_array();
    for (const bt_landing *l = result->landings->list;
         l < result->landings->list + result->landings->count; l++)
        json_array_append_new(
            list,
            json_pack("{s:I, s:I, s:I, s:I, s:I, s:s}", "write", (json_int_t)l->ordinal + 1, "line",
                      (json_int_t)l->line, "dot", (json_int_t)l->dot, "count", (json_int_t)l->count,
                      "run", (json_int_t)l->run, "arguments", arguments_for(result, l->run)));
    return json_pack("{s:O, s:[I, I], s:o, s:o}", "sweep", result->sweep, "shard",
                     (json_int_t)result->shard, (json_int_t)result->shards, "jitter",
                     jitter == BT_NEVER ? json_null() : json_integer((json_int_t)jitter),
                     "landings", list);
}

int report_sweep(sweep_result *result, bool json, uint64_t jitter_limit)
{
    uint64_t jitter = result->shards == 1 ? most_jitter(result) : BT_NEVER;
    bool reported = true;
    if (result->landings->overflowed)
        reported = complain("the watched writes land on more than %d positions; watch fewer",
                            BT_MOST_LANDINGS);
    else if (json)
        reported = print_json(sweep_to_json(result, jitter));
    else
        print_sweep(result, jitter);
    json_decref(result->sweep);
    json_decref(result->arguments);
    if (!reported)
        return EXIT_BAD_INPUT;
    return result->shards == 1 && jitter > jitter_limit ? EXIT_CHECK_FAILED : EXIT_FINE;
}

/* ---- Merging ---- */

static bool is_plain_text(const char *text)
{
    while (*text >= ' ' && *text <= '~')
        text++;
    return !*text;
}

static bool add_landings(sweep_result *result, const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        int write, line, dot;
        json_int_t count, run;
        const char *arguments;
        if (json_unpack(json_array_get(list, i), "{s:i, s:i, s:i, s:I, s:I, s:s}", "write", &write,
                        "line", &line, "dot", &dot, "count", &count, "run", &run, "arguments",
                        &arguments) != 0 ||
            write < 1 || line < 0 || dot < 0 || count < 1 || run < 0 || !is_plain_text(arguments))
            return false;
        bt_landings_add(result->landings,
                        &(bt_landing){(uint32_t)write - 1, (uint32_t)line, (uint32_t)dot,
                                      (uint64_t)count, (uint64_t)run});
        name_run(result->arguments, (uint64_t)run, json_string(arguments));
    }
    return json_is_array(list);
}

/* `seen` has a key for each shard so far. */
static bool add_shard(sweep_result *result, json_t *seen, const char *path, json_t *shard)
{
    json_t *sweep, *list;
    int index, count, version, first_frame, last_frame;
    const char *machine;
    if (json_unpack(shard, "{s:o, s:[i, i], s:o}", "sweep", &sweep, "shard", &index, &count,
                    "landings", &list) != 0 ||
        json_unpack(sweep, "{s:i, s:s, s:[i, i]}", "version", &version, "machine", &machine,
                    "frames", &first_frame, &last_frame) != 0 ||
        index < 1 || index > count || !bt_machine_find(machine))
        return complain("%s: not the output of `beamtick sweep --shard`", path);
    if (version != SWEEP_FORMAT_VERSION)
        return complain("%s: its format is version %d, and this beamtick knows %d", path, version,
                        SWEEP_FORMAT_VERSION);
    if (!result->sweep) {
        result->sweep = json_incref(sweep);
        result->shards = (uint64_t)count;
    }
    if (!json_equal(sweep, result->sweep) || (uint64_t)count != result->shards)
        return complain("%s: this shard is of another sweep than the first", path);
    size_t before = json_object_size(seen);
    name_run(seen, (uint64_t)index, json_null());
    if (json_object_size(seen) == before)
        return complain("%s: shard %d has been given twice", path, index);
    return add_landings(result, list) || complain("%s: its landings are damaged", path);
}

static bool read_shard(sweep_result *result, json_t *seen, const char *path)
{
    enum { MOST_SHARD_BYTES = 8 << 20 };
    input_file input;
    bool fine = read_file(path, &input);
    json_t *shard = fine && input.file.size <= MOST_SHARD_BYTES
                        ? json_loadb((const char *)input.file.bytes, input.file.size, 0, NULL)
                        : NULL;
    fine = fine && add_shard(result, seen, path, shard);
    json_decref(shard);
    free_file(&input);
    return fine;
}

static bool refuse_merge_option(const char *word)
{
    suggestion s = {.typed = word + strspn(word, "-")};
    weigh_name(&s, "--", "json");
    weigh_name(&s, "--", "max-jitter");
    return complain("no option '%s'; %s", word, suggest(&s, "see beamtick --help"));
}

int merge_command(int count, char **words)
{
    static bt_landings landings;
    sweep_result result = {.shard = 1, .landings = &landings, .arguments = json_object()};
    json_t *seen = json_object();
    uint64_t jitter_limit = UINT64_MAX;
    bool json = false;
    bool fine = true;
    for (int i = 0; fine && i < count; i++) {
        if (strcmp(words[i], "--json") == 0)
            json = true;
        else if (strcmp(words[i], "--max-jitter") == 0)
            fine = (++i < count && scan_number(words[i], '\0', &jitter_limit)) ||
                   complain("--max-jitter needs a number");
        else if (words[i][0] == '-' && words[i][1])
            fine = refuse_merge_option(words[i]);
        else
            fine = read_shard(&result, seen, words[i]);
    }
    if (fine && !result.sweep)
        fine = complain("name the shards to merge");
    if (fine && json_object_size(seen) != result.shards)
        fine = complain("only %zu of the sweep's %" PRIu64 " shards were given",
                        json_object_size(seen), result.shards);
    json_decref(seen);
    result.shards = 1;
    if (fine)
        return report_sweep(&result, json, jitter_limit);
    json_decref(result.sweep);
    json_decref(result.arguments);
    return EXIT_BAD_INPUT;
}
