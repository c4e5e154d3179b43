/* The arguments of `beamtick run`. */
#include "cli.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Keeps every count of ticks well inside 64 bits. */
#define MOST_CYCLES (UINT64_C(1) << 56)
#define MOST_FRAMES (UINT64_C(1) << 36)
#define MOST_DUMP_BYTES (UINT64_C(1) << 24)

void print_usage(void)
{
    puts("usage: beamtick run [--machine NAME] [FILE] (--frames N | --cycles N) [OPTION]...\n"
         "       beamtick machines\n"
         "\n"
         "Runs a program, and says where each interrupt landed.\n"
         "\n"
         "  --machine NAME       one of `beamtick machines`; by default the file decides\n"
         "  --option NAME=VALUE  sets one of the machine's options\n"
         "  --firmware ROM       in place of the stand-in firmware; or a folder of ROMs\n"
         "  --frames N           how long to run, in frames\n"
         "  --cycles N           or in CPU clocks\n"
         "  --load ADDR          where the program goes\n"
         "  --start ADDR         where it starts\n"
         "  --press KEY@F[+N]    holds a key from frame F, for N frames or 2; may be repeated\n"
         "  --dump ADDR:LEN      prints memory at the end; may be repeated\n"
         "  --slice N            drives the library N CPU clocks a call\n"
         "  --json               prints one JSON object in place of the table\n"
         "  --no-summary         does not count interrupts, which is faster\n"
         "  --trace FILE.jsonl   writes every event\n"
         "  --picture FILE.png   writes the last frame, with its interrupts marked\n"
         "\n"
         "Numbers may be decimal, 0x.. or $..\n"
         "Exit status: 0 fine, 2 bad arguments or files, 3 the guest could not go on.");
}

/* Reads a number that is followed by `terminator`. Returns what comes after that, or NULL. */
static const char *scan_number(const char *text, char terminator, uint64_t *number)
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
    arguments->dumps[arguments->dump_count++] = (dump_range){(uint32_t)address, (uint32_t)length};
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

static bool add_option(bt_setup *setup, const char *text)
{
    for (size_t i = 0; i < BT_MOST_OPTIONS; i++) {
        if (!setup->options[i]) {
            setup->options[i] = text;
            return true;
        }
    }
    return complain("--option: at most %d can be given", BT_MOST_OPTIONS);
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
    MACHINE, OPTION, FIRMWARE, FRAMES, CYCLES, LOAD, START, DUMP, SLICE, JSON, NO_SUMMARY, TRACE,
    PICTURE, PRESS, HELP = 'h', MISSING_VALUE = ':'
};

static const struct option options[] = {
    {"machine",    required_argument, NULL, MACHINE},
    {"option",     required_argument, NULL, OPTION},
    {"firmware",   required_argument, NULL, FIRMWARE},
    {"frames",     required_argument, NULL, FRAMES},
    {"cycles",     required_argument, NULL, CYCLES},
    {"load",       required_argument, NULL, LOAD},
    {"start",      required_argument, NULL, START},
    {"press",      required_argument, NULL, PRESS},
    {"dump",       required_argument, NULL, DUMP},
    {"slice",      required_argument, NULL, SLICE},
    {"json",       no_argument,       NULL, JSON},
    {"no-summary", no_argument,       NULL, NO_SUMMARY},
    {"trace",      required_argument, NULL, TRACE},
    {"picture",    required_argument, NULL, PICTURE},
    {"help",       no_argument,       NULL, HELP},
    {0},
};
/* clang-format on */

static bool take_option(run_arguments *a, int option, const char *value, const char *word)
{
    switch (option) {
    case PROGRAM:
        return set_program(a, value);
    case MACHINE:
        return (a->machine = value) != NULL;
    case OPTION:
        return add_option(&a->setup, value);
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
    case HELP:
        return a->help = true;
    case MISSING_VALUE:
        return complain("%s needs a value", word);
    default:
        return complain("no option '%s'; see beamtick --help", word);
    }
}

/* getopt would take any unambiguous start of a name, which a new option could make ambiguous. */
static bool is_abbreviated(const char *word)
{
    size_t length = strcspn(word, "=");
    for (const struct option *option = options; option->name; option++)
        if (length == strlen(option->name) + 2 && strncmp(word + 2, option->name, length - 2) == 0)
            return false;
    return strncmp(word, "--", 2) == 0;
}

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool check_whole(const run_arguments *arguments)
{
    if ((arguments->frames == BT_NEVER) == (arguments->cycles == BT_NEVER))
        return complain("say how long to run, with either --frames N or --cycles N");
    if (!arguments->program && !arguments->firmware)
        return complain("name a program to run");
    if (arguments->trace && !has_extension(arguments->trace, ".jsonl"))
        return complain("%s: a trace's name must end in .jsonl", arguments->trace);
    if (arguments->picture && !has_extension(arguments->picture, ".png"))
        return complain("%s: a picture's name must end in .png", arguments->picture);
    return true;
}

bool parse_run_arguments(int count, char **words, run_arguments *arguments)
{
    *arguments = (run_arguments){.frames = BT_NEVER, .cycles = BT_NEVER, .slice = BT_NEVER};
    for (;;) {
        const char *word = words[optind];
        int option = getopt_long(count, words, "-:h", options, NULL);
        if (option < 0)
            break;
        if (!take_option(arguments, is_abbreviated(word) ? '?' : option, optarg, word))
            return false;
    }
    for (; optind < count; optind++)
        if (!set_program(arguments, words[optind]))
            return false;
    return arguments->help || check_whole(arguments);
}
