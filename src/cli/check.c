/* `beamtick check`: holds a run to limits, for a user's own tests. */
#include "commands.h"
#include "json_report.h"
#include "text_report.h"

#include <inttypes.h>

static bool set_limits(const job *j, bt_limits *limits)
{
    *limits = j->arguments.limits;
    limits->cpu_ticks = bt_board_configuration(j->board)->cpu_ticks;
    limits->frames = j->arguments.during;
    /* A resumed run has not seen the frames before it, nor all of the one that it starts in. */
    bt_beam beam = bt_board_beam(j->board);
    if (j->first_tick && (limits->count.first > 0 || limits->count.last < UINT64_MAX))
        limits->frames.first =
            larger(limits->frames.first, j->first_frame + (beam.line || beam.dot));
    return select_sources(j, limits->sources);
}

static void describe_finding(const job *j, const bt_finding *finding, char offence[LINE_BYTES])
{
    const bt_diagnosis_text *text = bt_describe_diagnosis(finding->diagnosis);
    bt_beam beam = finding->moment.beam;
    char place[BT_PLACE_BYTES];
    bt_symbols_describe(j->symbols, finding->address, place);
    snprintf(offence, LINE_BYTES,
             "frame %" PRIu64 ", line %" PRIu32 ", dot %" PRIu32 ": %s: %s.%s at %s. %s %s%s%s",
             beam.frame, beam.line, beam.dot, text->name, finding->chip, finding->name, place,
             text->cause, finding->detail, *finding->detail ? ". " : "", text->mend);
}

static void print_verdict(const recording *r, const char *offence)
{
    const job *j = r->j;
    if (j->arguments.json) {
        json_t *report = json_report(r);
        json_object_set_new(report, "diagnoses", findings_to_json(r->analysis, j->symbols));
        json_object_set_new(report, "offence", *offence ? json_string(offence) : json_null());
        print_json(report);
        return;
    }
    const bt_stop *stop = bt_postmortem_examine(j->postmortem);
    if (*offence)
        printf("failed: %s\n", offence);
    else if (stop)
        puts(stop->waits ? "failed: the guest waits for ever" : "failed: the guest crashed");
    else
        puts("passed");
    print_dumps(j);
}

int check_command(const job *j)
{
    bt_limits limits;
    if (!set_limits(j, &limits))
        return EXIT_BAD_INPUT;
    bt_check check;
    bt_check_init(&check, &limits);
    recording *r = record_run(j, &check, NULL);
    if (!r)
        return EXIT_BAD_INPUT;

    char offence[LINE_BYTES] = "";
    bt_check_pass_time(&check, bt_board_time(j->board));
    if (!bt_check_finish(&check, bt_board_frames(j->board)))
        snprintf(offence, sizeof offence, "%s", check.offence);
    else if (j->arguments.no_diagnoses && bt_analysis_finding(r->analysis, 0))
        describe_finding(j, bt_analysis_finding(r->analysis, 0), offence);
    print_verdict(r, offence);
    close_recording(r);
    int status = guest_status(j);
    return status != EXIT_GUEST_CRASHED && *offence ? EXIT_CHECK_FAILED : status;
}
