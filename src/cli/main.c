/* The `beamtick` command. docs/command.md is its manual. */
#include "commands.h"

#include <errno.h>
#include <locale.h>
#include <string.h>
#include <unistd.h>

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
    int (*run)(const job *j);
} commands[] = {[RUN] = {"run", run_command},
                [EXPLAIN] = {"explain", explain_command},
                [CHECK] = {"check", check_command},
                [SWEEP] = {"sweep", sweep_command}};

volatile sig_atomic_t stop_signal;

static void on_signal(int number)
{
    stop_signal = number;
}

/* The handler stays, and a write that waits on a pipe is not taken up again. Under nohup,
 * SIGHUP stays ignored. */
static void catch_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof numbers / sizeof numbers[0]; i++)
        if (signal(numbers[i], SIG_IGN) != SIG_IGN || numbers[i] != SIGHUP)
            sigaction(numbers[i], &(struct sigaction){.sa_handler = on_signal}, NULL);
}

static void refuse_command(const char *command)
{
    suggestion s = {.typed = command + strspn(command, "-")};
    for (size_t i = 0; i < sizeof commands / sizeof commands[0]; i++)
        weigh_name(&s, "", commands[i].name);
    weigh_name(&s, "", "merge");
    weigh_name(&s, "", "machines");
    weigh_name(&s, "--", "version");
    weigh_name(&s, "--", "help");
    complain("no command '%s'; %s", command, suggest(&s, "see beamtick --help"));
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
        catch_signals();
        status = commands[command].run(&j);
    }
    close_job(&j);
    if (stop_signal) {
        fflush(stdout);
        signal(stop_signal, SIG_DFL);
        raise(stop_signal);
    }
    return status;
}

/* Whether the words are those of `run`, with its name left out. A word that is neither a file's
 * name nor an option is more likely a mistyped command. */
static bool implies_run(int count, char **words)
{
    const char *first = words[1];
    if (first[0] == '-')
        return count > 2 || !first[1];
    return strpbrk(first, "./:") || access(first, F_OK) == 0;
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
    } else if (count > 1 && implies_run(count, words)) {
        static char name[] = "beamtick FILE";
        words[0] = name;
        return do_job(RUN, count, words);
    } else {
        if (strcmp(command, "machines") == 0)
            complain("machines takes no arguments");
        else if (count > 1)
            refuse_command(command);
        else
            complain("name a program to run, or a command; see beamtick --help");
        return EXIT_BAD_INPUT;
    }
    return EXIT_FINE;
}

int main(int count, char **words)
{
    /* A closed pipe or a file size limit then shows as a failed write, and drafts are removed. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    /* libarchive gives the names in an archive as the locale spells them, and we print UTF-8. */
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        setlocale(LC_CTYPE, "");
    int status = dispatch(count, words);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain("cannot write to standard output: %s", strerror(errno));
        return EXIT_BAD_INPUT;
    }
    return status;
}
