/* Runs the Z80 on copies of public test sets, which are not in this repository. docs/z80.md says
 * where to get them.
 *
 *     z80_sets FILE...
 *
 * A FILE that ends in .json holds cases of SingleStepTests/z80. Any other is a CP/M program such as
 * zexall. The exit status is 0 if all pass, 1 if any fails, and 2 if a file cannot be used.
 */
#include <beamtick/z80.h>

#include <jansson.h>

#include <stdio.h>
#include <string.h>

enum { PASSED, FAILED, UNUSABLE };

static uint8_t memory[0x10000];
static bt_z80_map map;

/* ---- SingleStepTests ---- */

typedef struct {
    const json_t *cycles, *ports;
    size_t accesses; /* made so far */
    const char *fault;
} case_host;

static unsigned number_at(const json_t *array, size_t index)
{
    return (unsigned)json_integer_value(json_array_get(array, index));
}

static const char *pins_at(const json_t *cycles, size_t clock)
{
    const char *pins = json_string_value(json_array_get(json_array_get(cycles, clock), 2));
    return pins ? pins : "";
}

/* The set shows an access in one clock: T2 for memory, and the third clock for I/O. */
static void check_cycle(void *context, bt_z80_cycle *cycle)
{
    static const char *const pins[] = {"r-m-", "r-m-", "-wm-", "r--i", "-w-i", "none"};
    case_host *host = context;
    bool is_io = cycle->access == BT_Z80_IN || cycle->access == BT_Z80_OUT;
    bool writes = cycle->access == BT_Z80_WRITE || cycle->access == BT_Z80_OUT;
    size_t clock = (size_t)cycle->start + 1 + is_io;
    const json_t *expected = json_array_get(host->cycles, clock);
    host->accesses++;
    if (strcmp(pins_at(host->cycles, clock), pins[cycle->access]) != 0 ||
        number_at(expected, 0) != cycle->address ||
        (writes && number_at(expected, 1) != cycle->data))
        host->fault = "a bus cycle";
    if (cycle->access == BT_Z80_IN)
        cycle->data = (uint8_t)number_at(json_array_get(host->ports, 0), 1);
    else if (cycle->access == BT_Z80_WRITE)
        memory[cycle->address] = cycle->data;
    else if (!is_io)
        cycle->data = memory[cycle->address];
}

/* The set's names of each register, or of its high and low halves. */
static const char *const register_names[][2] = {
    {"b", "c"},    {"d", "e"},    {"h", "l"},    {"a", "f"},     {NULL, "ix"},   {NULL, "iy"},
    {NULL, "bc_"}, {NULL, "de_"}, {NULL, "hl_"}, {NULL, "af_"},  {NULL, "sp"},   {NULL, "pc"},
    {NULL, "i"},   {NULL, "r"},   {NULL, "im"},  {NULL, "iff1"}, {NULL, "iff2"}, {NULL, "wz"},
    {NULL, "q"},   {NULL, "ei"},  {NULL, "p"}};

static uint16_t register_in(const json_t *state, unsigned which)
{
    const char *const *names = register_names[which];
    json_int_t high = names[0] ? json_integer_value(json_object_get(state, names[0])) : 0;
    return (uint16_t)(high << 8 | json_integer_value(json_object_get(state, names[1])));
}

static const char *compare_state(const bt_z80 *cpu, const json_t *state)
{
    for (unsigned i = 0; i <= BT_Z80_AFTER_LD_A_IR; i++)
        if (bt_z80_get(cpu, (bt_z80_register)i) != register_in(state, i))
            return register_names[i][1];
    const json_t *ram = json_object_get(state, "ram");
    for (size_t i = 0; i < json_array_size(ram); i++)
        if (memory[(uint16_t)number_at(json_array_get(ram, i), 0)] !=
            number_at(json_array_get(ram, i), 1))
            return "memory";
    return NULL;
}

/* Returns what differs, or NULL. A case runs either whole in the map, or a clock at a time with
 * every access checked. */
static const char *run_case(const json_t *test, bool in_map)
{
    case_host host = {json_object_get(test, "cycles"), json_object_get(test, "ports"), 0, NULL};
    const json_t *initial = json_object_get(test, "initial");
    const json_t *ram = json_object_get(initial, "ram");
    bt_z80 cpu;
    bt_z80_init(&cpu, &(bt_z80_config){.context = &host, .cycle = check_cycle});
    bt_z80_set_map(&cpu, in_map ? &map : NULL);
    for (unsigned i = 0; i <= BT_Z80_AFTER_LD_A_IR; i++)
        bt_z80_set(&cpu, (bt_z80_register)i, register_in(initial, i));
    for (size_t i = 0; i < json_array_size(ram); i++)
        memory[(uint16_t)number_at(json_array_get(ram, i), 0)] =
            (uint8_t)number_at(json_array_get(ram, i), 1);

    size_t clocks = json_array_size(host.cycles), accesses = 0;
    for (size_t clock = 0; clock < clocks; clock++) {
        accesses += strcmp(pins_at(host.cycles, clock), "----") != 0;
        if (!in_map || clock + 1 == clocks)
            bt_z80_run(&cpu, clock + 1);
    }
    if (!clocks || bt_z80_look(&cpu).clock != clocks)
        return "the count of clocks";
    if (!in_map && host.accesses != accesses)
        return "the count of bus cycles";
    return host.fault ? host.fault : compare_state(&cpu, json_object_get(test, "final"));
}

static int run_cases(const char *path, size_t *passed, size_t *all)
{
    json_error_t error;
    json_t *cases = json_load_file(path, 0, &error);
    size_t count = json_array_size(cases), failures = 0;
    if (!count)
        fprintf(stderr, "%s: %s\n", path, cases ? "this holds no cases" : error.text);
    for (size_t i = 0; i < count; i++) {
        const json_t *test = json_array_get(cases, i);
        const char *fault = run_case(test, false);
        fault = fault ? fault : run_case(test, true);
        if (fault && !failures++)
            printf("%s: case %zu differs in %s\n", path, i, fault);
    }
    json_decref(cases);
    *passed += count - failures;
    *all += count;
    return !count ? UNUSABLE : failures ? FAILED : PASSED;
}

/* ---- CP/M programs, which may print and exit ---- */

enum { EXIT_PORT, BDOS_PORT, PROGRAM_START = 0x100, BDOS = 0xFE00 };

typedef struct {
    bt_z80 cpu;
    char output[8192];
    size_t length;
    bool has_exited;
} program_host;

static void print(program_host *host, uint8_t character)
{
    putchar(character);
    if (host->length < sizeof host->output - 1)
        host->output[host->length++] = (char)character;
}

static void serve_program(void *context, bt_z80_cycle *cycle)
{
    enum { PRINT_CHARACTER = 2, PRINT_STRING = 9 };
    program_host *host = context;
    uint8_t call = (uint8_t)bt_z80_get(&host->cpu, BT_Z80_BC);
    uint16_t de = bt_z80_get(&host->cpu, BT_Z80_DE);
    if ((uint8_t)cycle->address == EXIT_PORT) {
        host->has_exited = true;
        bt_z80_run_until(&host->cpu, 0);
    } else if (call == PRINT_CHARACTER) {
        print(host, (uint8_t)de);
    } else if (call == PRINT_STRING) {
        for (size_t at = de; at < sizeof memory && memory[at] != '$'; at++)
            print(host, memory[at]);
    }
    fflush(stdout);
}

/* The exercisers take 47,000 million clocks, and end with "Tests complete". */
static int run_program(const char *path)
{
    enum { OUT = 0xD3, JP = 0xC3, RET = 0xC9 };
    static const uint8_t page_zero[] = {OUT, EXIT_PORT, 0, 0, 0, JP, BDOS & 0xFF, BDOS >> 8};
    static const uint8_t bdos[] = {OUT, BDOS_PORT, RET};
    const bt_time most_clocks = UINT64_C(60000000000);
    memset(memory, 0, sizeof memory);
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        return UNUSABLE;
    }
    size_t size = fread(memory + PROGRAM_START, 1, BDOS - PROGRAM_START, file);
    fclose(file);
    if (size == 0 || size == BDOS - PROGRAM_START) {
        fprintf(stderr, "%s: this is empty, or too large for a CP/M program\n", path);
        return UNUSABLE;
    }
    memcpy(memory, page_zero, sizeof page_zero);
    memcpy(memory + BDOS, bdos, sizeof bdos);
    program_host host = {0};
    bt_z80_init(&host.cpu, &(bt_z80_config){.context = &host, .cycle = serve_program});
    bt_z80_set_map(&host.cpu, &map);
    bt_z80_set(&host.cpu, BT_Z80_PC, PROGRAM_START);
    bt_z80_run(&host.cpu, most_clocks);
    bool passes =
        host.has_exited && strstr(host.output, "ests complete") && !strstr(host.output, "ERROR");
    printf("\n%s %s\n", path, passes ? "passes" : "fails");
    return passes ? PASSED : FAILED;
}

int main(int count, char **paths)
{
    if (count < 2) {
        fputs("usage: z80_sets FILE...\n", stderr);
        return UNUSABLE;
    }
    for (size_t page = 0; page < BT_Z80_PAGES; page++)
        map.read[page] = map.write[page] = memory + page * BT_Z80_PAGE_BYTES;
    int worst = PASSED;
    size_t passed = 0, all = 0;
    for (int i = 1; i < count; i++) {
        const char *extension = strrchr(paths[i], '.');
        int result = extension && strcmp(extension, ".json") == 0
                         ? run_cases(paths[i], &passed, &all)
                         : run_program(paths[i]);
        worst = result > worst ? result : worst;
    }
    if (all)
        printf("%zu of %zu cases pass\n", passed, all);
    return worst;
}
