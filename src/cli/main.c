/* The `beamtick` command. docs/command.md is its manual. */
#include "cli.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

/* A file's name may hold anything, so control characters are replaced. */
bool complain(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *c = line; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = '?';
    fprintf(stderr, "beamtick: %s\n", line);
    return false;
}

static void list_machines(void)
{
    const bt_machine *machine;
    for (size_t i = 0; (machine = bt_machine_at(i)); i++) {
        printf("%-14s %s\n", machine->name, machine->about);
        for (const bt_machine_option *option = machine->options; option->name; option++) {
            int width = printf("    --option %s=%s", option->name, option->values);
            printf("%*s %s\n", width < 42 ? 42 - width : 0, "", option->about);
        }
    }
}

static const struct {
    const char *name;
    int (*run)(job *j);
} commands[] = {[RUN] = {"run", run_command},
                [EXPLAIN] = {"explain", explain_command},
                [CHECK] = {"check", check_command},
                [SWEEP] = {"sweep", sweep_command}};

volatile sig_atomic_t stop_signal;

static void on_signal(int number)
{
    stop_signal = number;
}

static int do_job(command_kind command, int count, char **words)
{
    static job j;
    if (!parse_run_arguments(command, count, words, &j.arguments))
        return EXIT_BAD_INPUT;
    if (j.arguments.help) {
        print_usage();
        return EXIT_FINE;
    }
    int status = EXIT_BAD_INPUT;
    if (open_job(&j)) {
        signal(SIGINT, on_signal);
        signal(SIGTERM, on_signal);
        status = commands[command].run(&j);
    }
    close_job(&j);
    if (stop_signal) {
        signal(stop_signal, SIG_DFL);
        raise(stop_signal);
    }
    return status;
}

static int dispatch(int count, char **words)
{
    const char *command = count > 1 ? words[1] : "";
    for (size_t i = 0; i < sizeof commands / sizeof commands[0]; i++)
        if (strcmp(command, commands[i].name) == 0)
            return do_job((command_kind)i, count - 1, words + 1);
    if (strcmp(command, "merge") == 0)
        return merge_command(count - 2, words + 2);
    if (strcmp(command, "--help") == 0 || strcmp(command, "-h") == 0 ||
        strcmp(command, "help") == 0) {
        print_usage();
    } else if (strcmp(command, "--version") == 0) {
        puts("beamtick " BEAMTICK_VERSION);
    } else if (strcmp(command, "machines") == 0 && count == 2) {
        list_machines();
    } else {
        if (strcmp(command, "machines") == 0)
            complain("machines takes no arguments");
        else if (count > 1)
            complain("no command '%s'; see beamtick --help", command);
        else
            complain("name a command, such as run; see beamtick --help");
        return EXIT_BAD_INPUT;
    }
    return EXIT_FINE;
}

int main(int count, char **words)
{
    /* A closed pipe or a file size limit then shows as a failed write, and drafts are removed. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    int status = dispatch(count, words);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain("cannot write to standard output: %s", strerror(errno));
        return EXIT_BAD_INPUT;
    }
    return status;
}
