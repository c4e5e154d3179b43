/* `beamtick check`: holds a run to limits, for a user's own tests. */
#include "cli.h"

static void describe_finding(const json_t *finding, char *text, size_t size)
{
    const json_t *first = json_object_get(finding, "first");
    snprintf(text, size, "frame %lld, line %lld, dot %lld: %s: %s.%s at %s. %s %s",
             number_in(first, "frame"), number_in(first, "line"), number_in(first, "dot"),
             text_in(finding, "diagnosis"), text_in(finding, "chip"), text_in(finding, "source"),
             text_in(finding, "place"), text_in(finding, "cause"), text_in(finding, "mend"));
}

int check_command(job *j)
{
    bt_check check;
    bt_limits limits = j->arguments.limits;
    limits.cpu_ticks = bt_board_configuration(j->board)->cpu_ticks;
    limits.frames = j->arguments.during;
    /* A resumed run has not seen the frames before it, nor all of the one that it starts in. */
    bt_beam beam = bt_board_beam(j->board);
    if (j->first_tick && (limits.count.first > 0 || limits.count.last < UINT64_MAX))
        limits.frames.first =
            bt_later(limits.frames.first, j->first_frame + (beam.line || beam.dot));
    if (!select_sources(j, limits.sources))
        return EXIT_BAD_INPUT;
    bt_check_init(&check, &limits);
    j->on_event = bt_check_add;
    j->on_interrupt = bt_check_interrupt;
    j->own = &check;
    if (!run_job(j))
        return EXIT_BAD_INPUT;

    char offence[600];
    bt_check_finish(&check, bt_board_frames(j->board));
    snprintf(offence, sizeof offence, "%s", check.offence);
    json_t *findings = explain_findings(j);
    if (!*offence && j->arguments.no_diagnoses && json_array_size(findings))
        describe_finding(json_array_get(findings, 0), offence, sizeof offence);
    if (j->arguments.json) {
        json_t *report = json_report(j);
        json_object_set(report, "diagnoses", findings);
        json_object_set_new(report, "offence", *offence ? json_string(offence) : json_null());
        print_json(report);
    } else {
        printf("%s%s\n",
               *offence                                  ? "failed: "
               : bt_board_status(j->board) == BT_CRASHED ? "failed: the guest crashed"
                                                         : "passed",
               offence);
        print_dumps(j);
    }
    json_decref(findings);
    int status = guest_status(j);
    return status != EXIT_GUEST_CRASHED && *offence ? EXIT_CHECK_FAILED : status;
}
