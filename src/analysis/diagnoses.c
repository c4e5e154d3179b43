/* The diagnoses in words, and the choice of which to tell. rules.h has the rules that find them. */
#include "../../common/numbers.h"
#include "analysis.h"

#include <stdlib.h>

/* Most faults are told only if they happen this often. What is left over from before the program
 * started, or from its last part, can cause them once or twice. */
enum { LEAST_OCCURRENCES = 3 };

static const bt_diagnosis_text texts[BT_DIAGNOSES] = {
    [BT_LOST_INTERRUPT] = {"lost", "It fired again while it was still waiting, so two became one.",
                           "Shorten the handler or the masked stretch that it waits behind."},
    [BT_NEVER_ACKNOWLEDGED] = {"never-acknowledged",
                               "Its handler returns without clearing it in the chip, so it is "
                               "taken again at once, or never again.",
                               "Acknowledge it in the handler."},
    [BT_FLOOD] =
        {"flood",
         "One interrupt follows another, and the main program has not run for a whole frame.",
         "Lengthen its period, or shorten its handler."},
    [BT_OVERRUN] = {"overrun",
                    "Its handler is still running when it next fires, so that one starts late.",
                    "Shorten the handler, or move the slow part to the main program."},
    [BT_REENTRY] = {"re-entry", "Its handler is entered again before it has returned.",
                    "Keep the source masked until the handler ends, or shorten the handler."},
    [BT_MASKED_FOR_GOOD] = {"masked-for-good",
                            "It is enabled and has fired, but stays masked to the end.",
                            "Unmask it in the chip and in the CPU, or disable it."},
    [BT_STUCK_IN_SERVICE] =
        {"stuck-in-service",
         "Its handler has returned with it still in service, which blocks it from then on.",
         "Clear its in-service bit before returning, or select automatic end of interrupt."},
    [BT_EMPTY_VECTOR] = {"empty-vector", "Its vector leads to no code.",
                         "Set the vector before enabling the source."},
    [BT_UNBALANCED_STACK] =
        {"unbalanced-stack",
         "Its handler returns with the stack not as it found it, and so to the wrong place.",
         "Match each push with a pull, counting those that the firmware made."},
    [BT_COLOUR_IN_PICTURE] =
        {"colour-in-picture",
         "Its handler changes a colour that the beam is drawing, at a place that "
         "jumps from frame to frame.",
         "Write it first in the handler, or have the interrupt come earlier."},
    [BT_MISSED_LINE] =
        {"missed-line",
         "Its handler sets a compare line that the beam has already passed, so the "
         "next interrupt comes a frame late.",
         "Set the line before the slow part of the handler, or choose a later line."},
    [BT_BORDER_BREAK] =
        {"border-break",
         "Its handler changes the border's colour in view, at a place that jumps "
         "from frame to frame.",
         "Delay the write until the beam is in blanking, or make the raster stable."},
    [BT_REGISTERS_CHANGED] =
        {"registers-changed",
         "Its handler returns with registers changed under the code that it "
         "interrupted.",
         "Save them as the handler starts, and restore them before it returns."},
    [BT_TREMBLING_SPLIT] =
        {"trembling-split",
         "A split that its handler makes shows sooner in some frames than in others.",
         "Have the interrupt come earlier and wait for the beam, or make the "
         "raster stable."},
};

/* What gets a note: tricks, and faults that are too rare to be told as such. */
static const struct {
    bt_diagnosis diagnosis;
    verdict kind;
    const char *text;
} notes[] = {
    {BT_LOST_INTERRUPT, TRICK,
     "It misses requests while the program loads, or has no use for them."},
    {BT_LOST_INTERRUPT, FAULT, "It misses requests here, but in no more than two frames."},
    {BT_NEVER_ACKNOWLEDGED, TRICK, "It is taken once and then left standing, which locks it out."},
    {BT_MASKED_FOR_GOOD, TRICK, "It stays masked to the end, as when a program polls or loads."},
    {BT_COLOUR_IN_PICTURE, TRICK,
     "Its handler changes a colour in view, on the same dot in each frame."},
    {BT_COLOUR_IN_PICTURE, FAULT, "A colour that its handler changes breaks a line now and then."},
    {BT_BORDER_BREAK, FAULT, "The border's colour breaks in view now and then."},
    {BT_MISSED_LINE, FAULT, "Its handler sets a line that has passed, but no more than twice."},
};

const bt_diagnosis_text *bt_describe_diagnosis(bt_diagnosis diagnosis)
{
    return diagnosis < BT_DIAGNOSES ? &texts[diagnosis] : NULL;
}

/* ---- During the run ---- */

bt_finding *bt_tally(bt_analysis *a, unsigned source, bt_diagnosis diagnosis, verdict kind,
                     bt_moment moment, uint32_t address)
{
    bt_finding *finding = &a->sources[source].tallies[diagnosis][kind];
    if (a->has_judged_end || a->now.beam.frame < a->frames.first || finding->count++)
        return NULL;
    *finding = (bt_finding){
        .diagnosis = diagnosis, .source = source, .count = 1, .moment = moment, .address = address};
    return finding;
}

/* `frames` is the number of the first that is not looked at. */
static void judge_end(bt_analysis *a, uint64_t frames)
{
    bt_judge_waiting_requests(a, frames);
    bt_judge_registers(a);
    a->has_judged_end = true;
}

void bt_diagnose_event(bt_analysis *a, const bt_event *event)
{
    if (a->has_judged_end)
        return;
    if (event->beam.frame > a->frames.last) {
        judge_end(a, a->frames.last + 1);
        return;
    }
    bt_judge_requests(a, event);
    bt_judge_handlers(a, event);
    if (event->kind != BT_EVENT_INSTRUCTION)
        bt_judge_picture(a, event);
}

void bt_diagnose_interrupt(bt_analysis *a, const tracked_interrupt *ended)
{
    if (a->has_judged_end)
        return;
    bt_judge_vector(a, ended);
    bt_judge_compare(a, ended);
}

/* ---- What to tell ---- */

static uint64_t count_faults(const bt_analysis *a, unsigned source, bt_diagnosis diagnosis)
{
    return a->sources[source].tallies[diagnosis][FAULT].count;
}

/* `often` is how many times make a habit. */
static bool has_fault(const bt_analysis *a, unsigned source, bt_diagnosis diagnosis, uint64_t often)
{
    switch (diagnosis) {
    case BT_LOST_INTERRUPT:
        return a->requests.sources[source].frames_with_losses >= often;
    case BT_OVERRUN:
    case BT_REENTRY:
    case BT_MISSED_LINE:
        return count_faults(a, source, diagnosis) >= often;
    default:
        return count_faults(a, source, diagnosis) > 0;
    }
}

/* A source's commonest fault in the picture, unless all are rare; or BT_DIAGNOSES. */
static bt_diagnosis find_split_fault(const bt_analysis *a, unsigned source, uint64_t often)
{
    enum { RARE = 5 }; /* fewer than one frame in so many, from the first such to the last */
    static const bt_diagnosis splits[] = {BT_COLOUR_IN_PICTURE, BT_BORDER_BREAK,
                                          BT_TREMBLING_SPLIT};
    bt_diagnosis commonest = splits[0];
    uint64_t total = 0;
    for (size_t i = 0; i < sizeof splits / sizeof splits[0]; i++) {
        total += count_faults(a, source, splits[i]);
        if (count_faults(a, source, splits[i]) > count_faults(a, source, commonest))
            commonest = splits[i];
    }
    uint64_t frames = a->picture.last_frame[source][FAULT] -
                      a->sources[source].tallies[commonest][FAULT].moment.beam.frame;
    return total >= often && total * RARE >= frames ? commonest : BT_DIAGNOSES;
}

/* Of a source's faults of timing, the first here leads to the others, and only it is told. Returns
 * BT_DIAGNOSES if it has none. */
static bt_diagnosis find_timing_fault(const bt_analysis *a, unsigned source, uint64_t often)
{
    static const bt_diagnosis causes[] = {
        BT_EMPTY_VECTOR,   BT_UNBALANCED_STACK, BT_NEVER_ACKNOWLEDGED, BT_STUCK_IN_SERVICE,
        BT_FLOOD,          BT_REENTRY,          BT_MISSED_LINE,        BT_OVERRUN,
        BT_LOST_INTERRUPT, BT_MASKED_FOR_GOOD};
    for (size_t i = 0; i < sizeof causes / sizeof causes[0]; i++)
        if (has_fault(a, source, causes[i], often))
            return causes[i];
    return find_split_fault(a, source, often);
}

/* Whether a fault keeps the CPU, or a chip, from serving other sources. */
static bool holds_others_up(bt_diagnosis diagnosis)
{
    return diagnosis == BT_NEVER_ACKNOWLEDGED || diagnosis == BT_STUCK_IN_SERVICE ||
           diagnosis == BT_FLOOD || diagnosis == BT_EMPTY_VECTOR ||
           diagnosis == BT_UNBALANCED_STACK;
}

/* Whether a source's fault follows from another's, or repeats it. */
static bool follows_from_another(const bt_analysis *a, const bt_diagnosis faults[BT_MOST_SOURCES],
                                 unsigned source)
{
    bt_diagnosis fault = faults[source];
    unsigned ahead = a->requests.sources[source].lost_behind;
    if (fault == BT_LOST_INTERRUPT && ahead < BT_MOST_SOURCES && faults[ahead] != BT_DIAGNOSES &&
        faults[ahead] != BT_LOST_INTERRUPT && faults[ahead] <= BT_UNBALANCED_STACK)
        return true;
    if (holds_others_up(fault) && fault != BT_FLOOD)
        return false;
    for (unsigned other = 0; other < BT_MOST_SOURCES; other++) {
        if (other == source || faults[other] == BT_DIAGNOSES)
            continue;
        const bt_finding *mine = &a->sources[source].tallies[fault][FAULT];
        const bt_finding *theirs = &a->sources[other].tallies[faults[other]][FAULT];
        bool is_same =
            faults[other] == fault && (fault == BT_FLOOD || mine->address == theirs->address);
        if (is_same
                ? theirs->count > mine->count || (theirs->count == mine->count && other < source)
                : holds_others_up(faults[other]))
            return true;
    }
    return false;
}

static int by_time(const void *left, const void *right)
{
    const bt_finding *a = *(const bt_finding *const *)left;
    const bt_finding *b = *(const bt_finding *const *)right;
    if (a->moment.tick != b->moment.tick)
        return a->moment.tick < b->moment.tick ? -1 : 1;
    return a < b ? -1 : a > b;
}

static void tell(const bt_analysis *a, finding_list *list, bt_finding *finding)
{
    finding->chip = a->tracker.sources[finding->source].chip;
    finding->name = a->tracker.sources[finding->source].name;
    list->items[list->count++] = finding;
}

/* A source that has a fault gets no note, and each note is given once. */
static void choose_notes(bt_analysis *a, const bt_diagnosis faults[BT_MOST_SOURCES])
{
    for (size_t n = 0; n < sizeof notes / sizeof notes[0]; n++) {
        bt_finding *first = NULL;
        for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
            bt_finding *tally = &a->sources[i].tallies[notes[n].diagnosis][notes[n].kind];
            if (tally->count && a->is_looked_at[i] && faults[i] == BT_DIAGNOSES &&
                (!first || tally->moment.tick < first->moment.tick))
                first = tally;
        }
        if (first) {
            first->note = notes[n].text;
            tell(a, &a->told[TRICK], first);
        }
    }
}

void bt_diagnose_end(bt_analysis *a, uint64_t frames, bool crashed)
{
    const tracked_interrupt *open = innermost(&a->tracker);
    if (crashed && open && open->is_taken && open->stage != HANDLING)
        bt_tally(a, open->source, BT_EMPTY_VECTOR, FAULT, open->entered, open->handler);
    if (!a->has_judged_end)
        judge_end(a, a->frames.last < frames ? a->frames.last + 1 : frames);
    uint64_t seen = smaller(a->frames.last, frames ? frames - 1 : 0) + 1;
    uint64_t often =
        smaller(LEAST_OCCURRENCES, seen > a->frames.first ? seen - a->frames.first : 1);
    bt_diagnosis faults[BT_MOST_SOURCES];
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        faults[i] = find_timing_fault(a, i, often);
    a->told[FAULT].count = a->told[TRICK].count = 0;
    bool is_filtered = false;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        is_filtered |= !a->is_looked_at[i];
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        if (!a->is_looked_at[i])
            continue;
        if (faults[i] != BT_DIAGNOSES && (is_filtered || !follows_from_another(a, faults, i)))
            tell(a, &a->told[FAULT], &a->sources[i].tallies[faults[i]][FAULT]);
        bt_diagnosis split = find_split_fault(a, i, often);
        if (faults[i] == BT_MISSED_LINE && split != BT_DIAGNOSES) /* neither leads to the other */
            tell(a, &a->told[FAULT], &a->sources[i].tallies[split][FAULT]);
        if (count_faults(a, i, BT_REGISTERS_CHANGED) && !holds_others_up(faults[i]) &&
            faults[i] != BT_REENTRY)
            tell(a, &a->told[FAULT], &a->sources[i].tallies[BT_REGISTERS_CHANGED][FAULT]);
    }
    choose_notes(a, faults);
    for (finding_list *list = a->told; list < a->told + VERDICTS; list++)
        qsort(list->items, list->count, sizeof(const bt_finding *), by_time);
}

const bt_finding *bt_analysis_finding(const bt_analysis *analysis, size_t index)
{
    return index < analysis->told[FAULT].count ? analysis->told[FAULT].items[index] : NULL;
}

const bt_finding *bt_analysis_note(const bt_analysis *analysis, size_t index)
{
    return index < analysis->told[TRICK].count ? analysis->told[TRICK].items[index] : NULL;
}
