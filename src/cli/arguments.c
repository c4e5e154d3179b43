#include "arguments.h"

#include "trace_file.h"

#include <beamtick/explain.h>

#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Keeps every count of ticks well inside 64 bits. */
#define MOST_CYCLES (UINT64_C(1) << 56)
#define MOST_FRAMES (UINT64_C(1) << 36)
#define MOST_DELAY (UINT64_C(1) << 24)
/* Some ten seconds, in which most programs have unpacked themselves and shown their first part. */
#define DEFAULT_FRAMES 500
#define MOST_JOBS 256
#define MOST_DUMP_BYTES (UINT64_C(1) << 24)

const char *scan_number(const char *text, char terminator, uint64_t *number)
{
    size_t prefix = text[0] == '$' ? 1 : strncasecmp(text, "0x", 2) == 0 ? 2 : 0;
    size_t digits = strspn(text + prefix, prefix ? "0123456789abcdefABCDEF" : "0123456789");
    if (digits == 0 || text[prefix + digits] != terminator)
        return NULL;
    *number = strtoull(text + prefix, NULL, prefix ? 16 : 10); /* saturates */
    return text + prefix + digits + 1;
}

static bool parse_number(const char *option, const char *text, uint64_t least, uint64_t most,
                         uint64_t *number)
{
    if (!scan_number(text, '\0', number))
        return complain("--%s: '%s' is not a number; write 50, 0x32 or $32", option, text);
    if (*number < least || *number > most)
        return complain("--%s: %s is not from %llu to %llu", option, text,
                        (unsigned long long)least, (unsigned long long)most);
    return true;
}

static bool parse_address(const char *option, const char *text, bool *given, uint32_t *address)
{
    uint64_t number = 0;
    *given = parse_number(option, text, 0, UINT32_MAX, &number);
    *address = (uint32_t)number;
    return *given;
}

static bool add_dump(run_arguments *arguments, const char *text)
{
    uint64_t address;
    uint64_t length;
    const char *rest = scan_number(text, ':', &address);
    if (!rest || !scan_number(rest, '\0', &length) || address > UINT32_MAX)
        return complain("--dump: '%s' is not ADDR:LEN, such as 0x70000:16", text);
    if (length == 0 || length > MOST_DUMP_BYTES)
        return complain("--dump: the length in '%s' is not from 1 to 16 MB", text);
    if (arguments->dump_count == MOST_DUMPS)
        return complain("--dump: at most %d can be given", MOST_DUMPS);
    arguments->dumps[arguments->dump_count++] =
        (address_range){(uint32_t)address, (uint32_t)length};
    return true;
}

static bool add_press(run_arguments *arguments, const char *text)
{
    size_t index = arguments->setup.press_count;
    const char *at = strrchr(text, '@');
    bt_press press = {.frames = 2};
    const char *rest = at ? scan_number(at + 1, '+', &press.frame) : NULL;
    if (!at || at == text || at - text >= PRESS_NAME_BYTES ||
        !scan_number(rest ? rest : at + 1, '\0', rest ? &press.frames : &press.frame) ||
        press.frame > MOST_FRAMES || press.frames > MOST_FRAMES || press.frames == 0)
        return complain("--press: '%s' is not KEY@FRAME or KEY@FRAME+FRAMES, such as space@50+5",
                        text);
    if (index == MOST_PRESSES)
        return complain("--press: at most %d can be given", MOST_PRESSES);
    press.name = memcpy(arguments->press_names[index], text, (size_t)(at - text));
    arguments->presses[index] = press;
    arguments->setup.presses = arguments->presses;
    arguments->setup.press_count++;
    return true;
}

static bool add_name(const char *option, const char **names, size_t most, const char *text)
{
    for (size_t i = 0; i < most; i++) {
        if (!names[i]) {
            names[i] = text;
            return true;
        }
    }
    return complain("--%s: at most %zu can be given", option, most);
}

static bool parse_range(const char *option, const char *text, uint64_t most, bt_range *range)
{
    const char *rest = scan_number(text, '-', &range->first);
    range->last = UINT64_MAX;
    bool parsed = rest ? !*rest || scan_number(rest, '\0', &range->last)
                       : scan_number(text, '\0', &range->first) != NULL;
    if (!rest)
        range->last = range->first;
    if (!parsed || range->first > range->last)
        return complain("--%s: '%s' is not a range; write 5, 5-9 or 5-", option, text);
    return range->last <= most ||
           complain("--%s: %s goes beyond %llu", option, text, (unsigned long long)most);
}

static bool parse_pair(const char *option, const char *text, const char *form, uint64_t *first,
                       uint64_t *second)
{
    const char *rest = scan_number(text, form[strcspn(form, ":/")], first);
    if (rest && scan_number(rest, '\0', second) && *first <= MOST_FRAMES && *second <= MOST_FRAMES)
        return true;
    return complain("--%s: '%s' is not %s", option, text, form);
}

static bool set_program(run_arguments *arguments, const char *path)
{
    if (arguments->program)
        return complain("one program at a time: both '%s' and '%s' were given", arguments->program,
                        path);
    arguments->program = path;
    return true;
}

/* clang-format off */
enum {
    PROGRAM = 1, /* what getopt gives for a word that is no option */
    MISSING_VALUE = ':', HELP = 'h',
    /* In groups, by the commands that take them. */
    MACHINE = 256, OPTION, FIRMWARE, FRAMES, CYCLES, LOAD, START, PRESS, WATCH, DURING, SYMBOLS,
    SYMBOLS_AT, JSON, RESUME,
    DELAY, DUMP, SLICE, NO_SUMMARY, TRACE, PICTURE, REPORT, SAVE,
    SOURCE,
    WORST, AT,
    COUNT, LINES, MAX_LATENCY, IN_BLANKING, ON_DOT, NO_DIAGNOSES,
    MAX_JITTER,
    PHASES, JOBS, SHARD
};

#define WITH_VALUE(name, code) {name, required_argument, NULL, code}
#define FLAG(name, code) {name, no_argument, NULL, code}

static const struct option options[] = {
    WITH_VALUE("machine", MACHINE), WITH_VALUE("option", OPTION), WITH_VALUE("firmware", FIRMWARE),
    WITH_VALUE("frames", FRAMES), WITH_VALUE("cycles", CYCLES), WITH_VALUE("load", LOAD),
    WITH_VALUE("start", START), WITH_VALUE("press", PRESS), WITH_VALUE("watch", WATCH),
    WITH_VALUE("during", DURING), WITH_VALUE("symbols", SYMBOLS),
    WITH_VALUE("symbols-at", SYMBOLS_AT), FLAG("json", JSON), FLAG("help", HELP),
    WITH_VALUE("delay", DELAY), WITH_VALUE("dump", DUMP), WITH_VALUE("slice", SLICE),
    FLAG("no-summary", NO_SUMMARY), WITH_VALUE("trace", TRACE), WITH_VALUE("picture", PICTURE),
    WITH_VALUE("report", REPORT), WITH_VALUE("save", SAVE), WITH_VALUE("resume", RESUME),
    WITH_VALUE("source", SOURCE), WITH_VALUE("worst", WORST), WITH_VALUE("at", AT),
    WITH_VALUE("count", COUNT), WITH_VALUE("lines", LINES), WITH_VALUE("max-latency", MAX_LATENCY),
    FLAG("in-blanking", IN_BLANKING), WITH_VALUE("on-dot", ON_DOT),
    FLAG("no-diagnoses", NO_DIAGNOSES), WITH_VALUE("max-jitter", MAX_JITTER),
    WITH_VALUE("phases", PHASES), WITH_VALUE("jobs", JOBS), WITH_VALUE("shard", SHARD),
    {0},
};
/* clang-format on */

static bool takes_option(command_kind command, int option)
{
    if (option < SOURCE)
        return option < DELAY || command != SWEEP;
    if (option == SOURCE)
        return command == EXPLAIN || command == CHECK;
    if (option == MAX_JITTER)
        return command == CHECK || command == SWEEP;
    return command == (option < COUNT ? EXPLAIN : option < PHASES ? CHECK : SWEEP);
}

static bool refuse_option(command_kind command, const char *word)
{
    suggestion s = {.typed = word + strspn(word, "-")};
    for (const struct option *option = options; option->name; option++)
        if (takes_option(command, option->val))
            weigh_name(&s, "--", option->name);
    return complain("no option '%s'; %s", word, suggest(&s, "see beamtick --help"));
}

static bool take_limit(run_arguments *a, int option, const char *value)
{
    bt_limits *limits = &a->limits;
    a->has_limits = true;
    switch (option) {
    case COUNT:
        return parse_range("count", value, UINT64_MAX, &limits->count);
    case LINES:
        return parse_range("lines", value, UINT64_MAX, &limits->lines);
    case MAX_LATENCY:
        return parse_number("max-latency", value, 0, MOST_CYCLES, &limits->most_latency_clocks);
    case MAX_JITTER:
        return parse_number("max-jitter", value, 0, MOST_CYCLES, &limits->most_jitter_clocks);
    case IN_BLANKING:
        return limits->writes_in_blanking = true;
    case ON_DOT:
        limits->writes_on_one_dot = true;
        return strcmp(value, "same") == 0 ||
               parse_number("on-dot", value, 0, UINT32_MAX, &limits->dot);
    default:
        return a->no_diagnoses = true;
    }
}

static bool take_analysis_option(run_arguments *a, int option, const char *value)
{
    switch (option) {
    case SOURCE:
        return add_name("source", a->sources, MOST_NAMES, value);
    case WORST:
        return parse_number("worst", value, 0, BT_MOST_WORST, &a->worst);
    case AT:
        return parse_pair("at", value, "FRAME:LINE", &a->at_frame, &a->at_line);
    case PHASES:
        return parse_range("phases", value, MOST_DELAY, &a->phases);
    case JOBS:
        return parse_number("jobs", value, 1, MOST_JOBS, &a->jobs);
    case SHARD:
        return parse_pair("shard", value, "I/N", &a->shard, &a->shards) &&
               ((a->shard >= 1 && a->shard <= a->shards) ||
                complain("--shard: in I/N, I goes from 1 to N"));
    default:
        return take_limit(a, option, value);
    }
}

static bool take_option(run_arguments *a, int option, const char *value, const char *word)
{
    switch (option) {
    case PROGRAM:
        return set_program(a, value);
    case MACHINE:
        return (a->machine = value) != NULL;
    case OPTION:
        return add_name("option", a->setup.options, BT_MOST_OPTIONS, value);
    case FIRMWARE:
        return (a->firmware = value) != NULL;
    case FRAMES:
        return parse_number("frames", value, 0, MOST_FRAMES, &a->frames);
    case CYCLES:
        return parse_number("cycles", value, 0, MOST_CYCLES, &a->cycles);
    case LOAD:
        return parse_address("load", value, &a->setup.has_load_address, &a->setup.load_address);
    case START:
        return parse_address("start", value, &a->setup.has_start_address, &a->setup.start_address);
    case PRESS:
        return add_press(a, value);
    case WATCH:
        return add_name("watch", a->watches, MOST_NAMES, value);
    case DURING:
        a->has_during = true;
        return parse_range("during", value, UINT64_MAX, &a->during);
    case SYMBOLS:
        return add_name("symbols", a->symbol_files, MOST_NAMES, value);
    case SYMBOLS_AT:
        a->has_symbols_at = true;
        return parse_number("symbols-at", value, 0, UINT32_MAX, &a->symbols_at);
    case DELAY:
        return parse_number("delay", value, 0, MOST_DELAY, &a->delay);
    case DUMP:
        return add_dump(a, value);
    case SLICE:
        return parse_number("slice", value, 1, MOST_CYCLES, &a->slice);
    case JSON:
        return a->json = true;
    case NO_SUMMARY:
        return a->no_summary = true;
    case TRACE:
        return (a->trace = value) != NULL;
    case PICTURE:
        return (a->picture = value) != NULL;
    case REPORT:
        return (a->report = value) != NULL;
    case SAVE:
        return (a->save = value) != NULL;
    case RESUME:
        return (a->resume = value) != NULL;
    case HELP:
        return a->help = true;
    case MISSING_VALUE:
        return complain("%s needs a value", word);
    default:
        return option >= SOURCE ? take_analysis_option(a, option, value)
                                : refuse_option(a->command, word);
    }
}

/* getopt would take any unambiguous start of a name, which a new option could make ambiguous. */
static bool is_unknown(const char *word)
{
    size_t length = strcspn(word, "=");
    for (const struct option *option = options; option->name; option++)
        if (length == strlen(option->name) + 2 && strncmp(word + 2, option->name, length - 2) == 0)
            return false;
    return word[0] == '-' && word[1] && strcmp(word, "-h") != 0;
}

bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool check_whole(const run_arguments *arguments)
{
    if ((arguments->frames == BT_NEVER) == (arguments->cycles == BT_NEVER))
        return complain("say how long to run, with either --frames N or --cycles N");
    if (!arguments->program && !arguments->firmware && !arguments->resume)
        return complain("name a program to run");
    if (arguments->trace && !is_trace_name(arguments->trace))
        return complain("%s: a trace's name must end in .jsonl, .csv, .vcd or .json",
                        arguments->trace);
    if (arguments->report && !has_extension(arguments->report, ".html"))
        return complain("%s: a report's name must end in .html", arguments->report);
    if (arguments->command == CHECK && !arguments->has_limits)
        return complain("name a limit to check; see beamtick --help");
    if (!arguments->watches[0] &&
        (arguments->command == SWEEP || arguments->limits.writes_in_blanking ||
         arguments->limits.writes_on_one_dot))
        return complain("say which write to look at, with --watch ADDR");
    if (arguments->picture && !has_extension(arguments->picture, ".png"))
        return complain("%s: a picture's name must end in .png", arguments->picture);
    return true;
}

bool parse_run_arguments(command_kind command, int count, char **words, run_arguments *arguments)
{
    const bt_range any = {0, UINT64_MAX};
    *arguments = (run_arguments){.command = command,
                                 .frames = BT_NEVER,
                                 .cycles = BT_NEVER,
                                 .slice = BT_NEVER,
                                 .during = any,
                                 .worst = 1,
                                 .at_frame = BT_NEVER,
                                 .at_line = BT_NEVER,
                                 .limits = {.count = any,
                                            .lines = any,
                                            .most_latency_clocks = UINT64_MAX,
                                            .most_jitter_clocks = UINT64_MAX,
                                            .dot = UINT64_MAX},
                                 .phases = {0, 63},
                                 .shard = 1,
                                 .shards = 1};
    for (;;) {
        const char *word = words[optind];
        int option = getopt_long(count, words, "-:h", options, NULL);
        if (option < 0)
            break;
        if (is_unknown(word))
            return refuse_option(command, word);
        if (!takes_option(command, option))
            return complain("%s is not for `%s`; see beamtick --help", word, words[0]);
        if (option > HELP && word != words[optind - 1] && strncmp(words[optind - 1], "--", 2) == 0)
            option = MISSING_VALUE; /* the next option is no value, though --save=--odd-name is */
        if (!take_option(arguments, option, optarg, word))
            return false;
    }
    for (; optind < count; optind++)
        if (!set_program(arguments, words[optind]))
            return false;
    bool is_for_people = command == EXPLAIN || (command == RUN && strcmp(words[0], "run") != 0);
    if (arguments->frames == BT_NEVER && arguments->cycles == BT_NEVER && is_for_people)
        arguments->frames = DEFAULT_FRAMES;
    return arguments->help || check_whole(arguments);
}
