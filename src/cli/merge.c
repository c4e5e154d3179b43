/* `beamtick merge`: makes the result of a sweep from its shards. */
#include "commands.h"
#include "sweep_report.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_SHARD_BYTES = 8 << 20, KEY_BYTES = 24 };

typedef struct {
    sweep_result result;
    bt_sweep sweep;
    bt_landings landings;
    uint64_t shards;
    /* Two hash tables, whose keys are numbers: the shards so far, and the arguments of each run. */
    json_t *seen, *arguments;
} merger;

static const char *key_of(uint64_t number, char key[KEY_BYTES])
{
    snprintf(key, KEY_BYTES, "%" PRIu64, number);
    return key;
}

static const char *arguments_of(const void *table, uint64_t run, char text[ARGUMENTS_BYTES])
{
    const char *arguments = json_string_value(json_object_get(table, key_of(run, text)));
    return arguments ? arguments : "";
}

static bool is_plain_text(const char *text)
{
    while (*text >= ' ' && *text <= '~')
        text++;
    return !*text;
}

static bool add_landings(merger *m, const json_t *list)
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
        bt_landings_add(&m->landings, &(bt_landing){(uint32_t)write - 1, (uint32_t)line,
                                                    (uint32_t)dot, (uint64_t)count, (uint64_t)run});
        char key[KEY_BYTES];
        json_object_set_new(m->arguments, key_of((uint64_t)run, key), json_string(arguments));
    }
    return json_is_array(list);
}

static bool add_shard(merger *m, const char *path, json_t *shard)
{
    json_t *header, *list;
    int index, count, version;
    json_int_t first_frame, last_frame;
    const char *machine;
    if (json_unpack(shard, "{s:o, s:[i, i], s:o}", "sweep", &header, "shard", &index, &count,
                    "landings", &list) != 0 ||
        json_unpack(header, "{s:i, s:s, s:[I, I]}", "version", &version, "machine", &machine,
                    "frames", &first_frame, &last_frame) != 0 ||
        index < 1 || index > count || !bt_machine_find(machine))
        return complain("%s: not the output of `beamtick sweep --shard`", path);
    if (version != SWEEP_FORMAT_VERSION)
        return complain("%s: its format is version %d, and this beamtick knows %d", path, version,
                        SWEEP_FORMAT_VERSION);
    if (!m->result.header) {
        m->result.header = json_incref(header);
        m->result.machine = machine;
        m->sweep.frames = (bt_range){(uint64_t)first_frame, (uint64_t)last_frame};
        m->sweep.runs = (uint64_t)json_integer_value(json_object_get(header, "runs"));
        m->shards = (uint64_t)count;
    }
    if (!json_equal(header, m->result.header) || (uint64_t)count != m->shards)
        return complain("%s: this shard is of another sweep than the first", path);
    char key[KEY_BYTES];
    if (json_object_get(m->seen, key_of((uint64_t)index, key)))
        return complain("%s: shard %d has been given twice", path, index);
    json_object_set_new(m->seen, key, json_null());
    return add_landings(m, list) || complain("%s: its landings are damaged", path);
}

/* A shard is ASCII, but PowerShell's `>` and some editors save it in UTF-16 or after a byte-order
 * mark. Drops the mark, the zero bytes that widen each letter, and a DOS end of text. In a file
 * that is not wide, a zero byte is damage, and stays for the parser to refuse. */
static size_t narrow_text(uint8_t *bytes, size_t size)
{
    enum { END_OF_TEXT = 0x1A };
    static const uint8_t mark_bytes[] = {0xEF, 0xBB, 0xBF, 0xFE, 0xFF};
    bool is_wide = memchr(bytes, 0, (size_t)smaller(size, 4));
    size_t length = 0;
    for (size_t i = 0; i < size; i++)
        if ((bytes[i] || !is_wide) && (length || !memchr(mark_bytes, bytes[i], sizeof mark_bytes)))
            bytes[length++] = bytes[i];
    return length - (length && bytes[length - 1] == END_OF_TEXT);
}

static bool read_shard(merger *m, const char *path)
{
    input_file input;
    bool fine = read_file(path, &input);
    uint8_t *text = (uint8_t *)input.file.bytes;
    size_t length = fine ? narrow_text(text, input.file.size) : 0;
    if (length > MOST_SHARD_BYTES)
        fine = complain("%s: larger than %d MB, so no shard", path, MOST_SHARD_BYTES >> 20);
    json_t *shard = fine ? json_loadb((const char *)text, length, 0, NULL) : NULL;
    fine = fine && add_shard(m, path, shard);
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
    static merger m;
    m.seen = json_object();
    m.arguments = json_object();
    m.result = (sweep_result){.sweep = &m.sweep,
                              .landings = &m.landings,
                              .shard = 1,
                              .shards = 1,
                              .arguments_of = arguments_of,
                              .context = m.arguments};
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
            fine = read_shard(&m, words[i]);
    }
    if (fine && !m.result.header)
        fine = complain("name the shards to merge");
    if (fine && json_object_size(m.seen) != m.shards)
        fine = complain("only %zu of the sweep's %" PRIu64 " shards were given",
                        json_object_size(m.seen), m.shards);
    int status = fine ? report_sweep(&m.result, json, jitter_limit) : EXIT_BAD_INPUT;
    json_decref(m.seen);
    json_decref(m.result.header);
    json_decref(m.arguments);
    return status;
}
