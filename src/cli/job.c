#include "job.h"

#include "names.h"
#include "output.h"
#include "stop_report.h"

#include <string.h>
#include <strings.h>

static bool find_machine(job *j)
{
    static const char *const nicknames[][2] = {
        {"genesis", "megadrive"}, {"md", "megadrive"}, {"st", "atari-st"},     {"psx", "ps1"},
        {"playstation", "ps1"},   {"mvs", "neogeo"},   {"commodore64", "c64"}, {"c64-pal", "c64"}};
    const char *name = j->arguments.machine;
    if (!name || (j->machine = bt_machine_find(name)))
        return true;
    suggestion s = {.typed = name};
    for (size_t i = 0; i < sizeof nicknames / sizeof nicknames[0]; i++)
        if (strcasecmp(name, nicknames[i][0]) == 0)
            s.typed = nicknames[i][1];
    for (size_t i = 0; bt_machine_at(i); i++)
        weigh_name(&s, "", bt_machine_at(i)->name);
    return complain("no machine '%s'; %s", name, suggest(&s, "`beamtick machines` lists them"));
}

/* If the files do not say which machine they are for, bt_machine_open gives the reason. */
static bool recognise_machine(job *j)
{
    const bt_setup *setup = &j->setup;
    if (!setup->program.bytes && !setup->state.bytes && !j->machine)
        return complain("say which machine the firmware is for, with --machine");
    if (!j->machine)
        j->machine = bt_machine_for(setup->state.bytes ? &setup->state : &setup->program);
    char label[BT_LABEL_BYTES];
    char error[BT_ERROR_BYTES];
    if (setup->state.bytes && !bt_state_label(setup->state.bytes, setup->state.size, label, error))
        return complain("%s: %s", setup->state.name, error);
    if (!j->machine) {
        bt_board_destroy(bt_machine_open(NULL, setup, error));
        return complain("%s", error);
    }
    const bt_machine *other =
        setup->state.bytes && !j->arguments.machine ? bt_machine_for(&setup->program) : NULL;
    return !other || other->kin == j->machine->kin ||
           complain("%s: the state is of another machine: %s, and %s is for %s", setup->state.name,
                    j->machine->name, setup->program.name, other->name);
}

static bool check_options(const job *j)
{
    for (size_t i = 0; i < BT_MOST_OPTIONS && j->setup.options[i]; i++) {
        suggestion s = {.typed = j->setup.options[i]};
        int length = (int)strcspn(s.typed, "=");
        bool is_known = false;
        for (const bt_machine_option *option = j->machine->options; option->name; option++) {
            weigh_name(&s, "", option->name);
            is_known |=
                strncmp(option->name, s.typed, (size_t)length) == 0 && !option->name[length];
        }
        if (!is_known)
            return complain("%s has no option '%.*s'; %s", j->machine->name, length, s.typed,
                            suggest(&s, "`beamtick machines` lists them"));
    }
    return true;
}

static void watch(const job *j, bt_board *board)
{
    for (size_t i = 0; i < j->watch_count; i++)
        bt_board_trace_writes(board, j->watches[i].address, j->watches[i].length);
}

bt_board *open_board(const job *j, const bt_setup *setup)
{
    char error[BT_ERROR_BYTES];
    bt_board *board = bt_machine_open(j->machine, setup, error);
    if (!board) {
        complain("%s", error);
        return NULL;
    }
    watch(j, board);
    return board;
}

static bool check_dumps(const job *j)
{
    for (size_t i = 0; i < j->arguments.dump_count; i++) {
        address_range range = j->arguments.dumps[i];
        uint32_t at = 0;
        uint8_t byte;
        while (at < range.length && !bt_board_peek(j->board, range.address + at, &byte, 1))
            at++;
        if (at == range.length)
            return complain("--dump: %s has nothing at $%X", j->machine->name, range.address);
    }
    return true;
}

/* A state may replace the one that it went on from, unless that came out of an archive of several
 * files. Nothing else may replace an input. */
static bool check_outputs(const job *j)
{
    const run_arguments *a = &j->arguments;
    const char *const outputs[] = {a->save, a->trace, a->picture, a->report};
    bool renews_state = is_same_place(a->save, a->resume) && !j->files.state.archive.bytes;
    for (size_t i = 0; i < sizeof outputs / sizeof outputs[0]; i++) {
        if (outputs[i] && times_read(outputs[i]) > (i == 0 && renews_state))
            return complain("%s: this is an input, and would be lost; write to another file",
                            outputs[i]);
        for (size_t earlier = 0; earlier < i; earlier++)
            if (is_same_place(outputs[i], outputs[earlier]))
                return complain("%s: two outputs have this name", outputs[earlier]);
    }
    return true;
}

/* A state has all that these gave, which a user who has just changed the program may not expect. */
static void warn_of_what_resuming_ignores(const run_arguments *a)
{
    if (!a->resume)
        return;
    if (a->program)
        complain(
            "note: the state's own program goes on. %s is not loaded, and only gives its names "
            "and the files beside it",
            a->program);
    if (a->firmware || a->setup.has_load_address || a->setup.has_start_address)
        complain("note: --firmware, --load and --start are not used with --resume");
}

static bt_board *open_twin(void *context)
{
    const job *j = context;
    char error[BT_ERROR_BYTES];
    bt_board *twin = bt_machine_open(j->machine, &j->setup, error);
    if (twin && j->arguments.delay)
        bt_board_delay_cpu(twin, (uint32_t)j->arguments.delay);
    return twin;
}

bool open_job(job *j)
{
    const run_arguments *a = &j->arguments;
    j->setup = a->setup;
    if (!find_machine(j) ||
        !read_machine_files(a->program, a->firmware, a->resume, j->machine, &j->files, &j->setup))
        return false;
    if (!recognise_machine(j) || !check_options(j) || !(j->board = open_board(j, &j->setup)))
        return false;
    if (!read_names(j)) /* Names move with the program, so they come after the board. */
        return false;
    watch(j, j->board);
    if (a->delay)
        bt_board_delay_cpu(j->board, (uint32_t)a->delay);
    if (!(j->postmortem = bt_postmortem_create(j->board, open_twin, j)))
        return complain("out of memory");
    j->first_tick = bt_board_time(j->board);
    j->first_frame = bt_board_frames(j->board);
    if (!check_outputs(j) || !check_dumps(j))
        return false;
    warn_of_what_resuming_ignores(a);
    return true;
}

void close_job(job *j)
{
    bt_postmortem_destroy(j->postmortem);
    bt_board_destroy(j->board);
    bt_symbols_destroy(j->symbols);
    free_machine_files(&j->files);
}

static bool is_called(const char *chip, const char *name, const char *wanted)
{
    size_t length = strlen(chip);
    bool has_chip = strncmp(wanted, chip, length) == 0 && wanted[length] == '.';
    return strcmp(has_chip ? wanted + length + 1 : wanted, name) == 0;
}

bool select_sources(const job *j, bool selected[BT_MOST_SOURCES])
{
    const char *const *wanted = j->arguments.sources;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        selected[i] = !*wanted;
    for (; *wanted; wanted++) {
        char known[800] = "";
        suggestion s = {.typed = strchr(*wanted, '.') ? strchr(*wanted, '.') + 1 : *wanted};
        bool found = false;
        const char *chip;
        const char *name;
        for (unsigned i = 0; bt_board_source(j->board, i, &chip, &name); i++) {
            snprintf(known + strlen(known), sizeof known - strlen(known), " %s.%s", chip, name);
            weigh_name(&s, "", name);
            if (is_called(chip, name, *wanted))
                found = selected[i] = true;
        }
        if (!found)
            return complain("--source: %s has no '%s'; it has%s%s%s", j->machine->name, *wanted,
                            known, *s.text ? "; " : "", s.text);
    }
    return true;
}

int guest_status(const job *j)
{
    const bt_stop *stop = bt_postmortem_examine(j->postmortem);
    if (!stop)
        return bt_board_exit_status(j->board);
    if (!j->arguments.json)
        print_stop(j, stop);
    fflush(stdout);
    complain("%s", stop->message);
    return EXIT_GUEST_CRASHED;
}
