/* `beamtick explain`: each source's load, the worst interrupts or those of one line, and what went
 * wrong. */
#include "commands.h"
#include "json_report.h"
#include "text_report.h"
#include "text_table.h"

#include <inttypes.h>

static void print_loads(const bt_explainer *explainer)
{
    bool any = false;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        bt_load load;
        if (!bt_explainer_load(explainer, i, &load))
            continue;
        if (!any)
            printf("%-20s %10s %22s %14s\n", "source", "handled", "length (CPU clocks)",
                   "share of frame");
        any = true;
        char name[64];
        char lengths[64];
        snprintf(name, sizeof name, "%s.%s", load.chip, load.name);
        snprintf(lengths, sizeof lengths, "%" PRIu64 " to %" PRIu64, load.shortest_clocks,
                 load.longest_clocks);
        printf("%-20s %10" PRIu64 " %22s %13.1f%%\n", name, load.handled, lengths,
               100 * load.share);
    }
    if (!any)
        puts("No handler ran.");
}

static void print_stale(const bt_explanation *stale)
{
    const bt_explained_cause *chief = stale->causes;
    for (size_t i = 0; i < stale->cause_count; i++)
        chief = stale->causes[i].clocks > chief->clocks ? &stale->causes[i] : chief;
    printf("\nLeft out: a stale request of %s.%s, taken in frame %" PRIu64 ".\n",
           stale->interrupt.chip, stale->interrupt.name, stale->interrupt.started.beam.frame);
    if (chief->cause < BT_BUS_STOLEN)
        printf("  It had been %s.\n", chief->text);
}

static void print_as_text(const recording *r, const bt_explainer *explainer)
{
    char text[BT_TEXT_BYTES];
    print_loads(explainer);
    if (r->table)
        print_parts(r->table);
    for (size_t i = 0; bt_explainer_interrupt(explainer, i); i++)
        printf("\n%s\n", bt_explanation_text(bt_explainer_interrupt(explainer, i), text));
    if (r->j->arguments.at_frame != BT_NEVER && !bt_explainer_interrupt(explainer, 0))
        puts("\nNo interrupt fired or started in that line.");
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        if (bt_explainer_stale(explainer, i))
            print_stale(bt_explainer_stale(explainer, i));
    for (size_t i = 0; bt_analysis_finding(r->analysis, i); i++)
        printf("\n%s\n", bt_finding_text(bt_analysis_finding(r->analysis, i), r->j->symbols, text));
    if (!bt_analysis_finding(r->analysis, 0))
        puts("\nNo diagnoses.");
    for (size_t i = 0; bt_analysis_note(r->analysis, i); i++)
        printf("%s%s\n", i ? "" : "\n",
               bt_finding_text(bt_analysis_note(r->analysis, i), r->j->symbols, text));
    print_dumps(r->j);
}

static json_t *to_json(const recording *r, const bt_explainer *explainer)
{
    json_t *loads = json_array();
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        bt_load load;
        if (bt_explainer_load(explainer, i, &load))
            json_array_append_new(
                loads, json_pack("{s:s, s:s, s:I, s:I, s:I, s:f}", "chip", load.chip, "source",
                                 load.name, "handled", (json_int_t)load.handled, "shortest",
                                 (json_int_t)load.shortest_clocks, "longest",
                                 (json_int_t)load.longest_clocks, "share", load.share));
    }
    json_t *interrupts = json_array();
    for (size_t i = 0; bt_explainer_interrupt(explainer, i); i++)
        json_array_append_new(interrupts,
                              explanation_to_json(bt_explainer_interrupt(explainer, i)));
    json_t *report = json_report(r);
    json_object_set_new(report, "loads", loads);
    json_object_set_new(report, "interrupts", interrupts);
    json_object_set_new(report, "diagnoses", findings_to_json(r->analysis, r->j->symbols));
    json_object_set_new(report, "notes", notes_to_json(r->analysis, r->j->symbols));
    return report;
}

static bt_explainer *open_explainer(const job *j)
{
    const run_arguments *a = &j->arguments;
    bool sources[BT_MOST_SOURCES];
    if (!select_sources(j, sources))
        return NULL;
    bt_beam line = {.frame = a->at_frame, .line = (uint32_t)smaller(a->at_line, UINT32_MAX)};
    bt_explainer_config config = {.symbols = j->symbols,
                                  .sources = sources,
                                  .frames = &a->during,
                                  .worst = (size_t)a->worst,
                                  .line = a->at_frame == BT_NEVER ? NULL : &line};
    bt_explainer *explainer = bt_explainer_create(j->board, &config);
    if (!explainer)
        complain("out of memory");
    return explainer;
}

int explain_command(const job *j)
{
    bt_explainer *explainer = open_explainer(j);
    recording *r = explainer ? record_run(j, NULL, explainer) : NULL;
    bool is_printed = r && (!j->arguments.json || print_json(to_json(r, explainer)));
    if (r && !j->arguments.json)
        print_as_text(r, explainer);
    close_recording(r);
    bt_explainer_destroy(explainer);
    return is_printed ? guest_status(j) : EXIT_BAD_INPUT;
}
