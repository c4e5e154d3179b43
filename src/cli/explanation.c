/* Interrupts and findings in words. They are made as JSON, which the text and the page both show.
 */
#include "cli.h"

static json_t *name_of(const job *j, uint32_t address)
{
    char place[PLACE_BYTES];
    name_address(&j->symbols, address, place);
    return json_string(place);
}

static json_t *instruction_at(const job *j, const char *before, uint32_t address)
{
    char place[PLACE_BYTES];
    char instruction[INSTRUCTION_BYTES];
    name_address(&j->symbols, address, place);
    disassemble(j->board, address, instruction);
    return json_sprintf("%s%s at %s", before, instruction, place);
}

static json_t *moment_to_json(bt_moment moment)
{
    return json_pack("{s:I, s:I, s:I, s:I}", "tick", (json_int_t)moment.tick, "frame",
                     (json_int_t)moment.beam.frame, "line", (json_int_t)moment.beam.line, "dot",
                     (json_int_t)moment.beam.dot);
}

static json_t *describe_cause(const job *j, const bt_interrupt *interrupt, bt_cause cause)
{
    switch (cause) {
    case BT_BEHIND_HANDLER:
        return interrupt->behind_name ? json_sprintf("behind %s.%s, in its handler or in service",
                                                     interrupt->behind_chip, interrupt->behind_name)
                                      : json_string("behind another handler");
    case BT_MASKED:
        return interrupt->has_masker ? instruction_at(j, "masked by ", interrupt->masker)
                                     : json_string("masked since the start");
    case BT_IN_CHIP:
        return json_sprintf("held in %s, or on the way to the CPU", interrupt->chip);
    case BT_BUS_STOLEN:
        return json_sprintf("bus stolen by %s", interrupt->thief);
    case BT_INSTRUCTION:
        return instruction_at(j, "in progress: ", interrupt->instruction);
    case BT_ACKNOWLEDGE:
        return json_string("acknowledge cycle, with any wait for the E clock");
    case BT_ENTRY:
        return json_string("entry sequence");
    default:
        return json_string("firmware dispatch");
    }
}

/* A source may fire between two CPU clocks. Rounding the running sum keeps the total exact. */
json_t *explain_interrupt(const job *j, const bt_interrupt *interrupt)
{
    json_t *causes = json_array();
    bt_time sum = 0;
    for (bt_cause cause = 0; cause < BT_CAUSES; cause++) {
        bt_time ticks = interrupt->cause_ticks[cause];
        uint64_t clocks = to_cpu_clocks(j, sum + ticks) - to_cpu_clocks(j, sum);
        sum += ticks;
        if (clocks)
            json_array_append_new(
                causes, json_pack("{s:s, s:I, s:o}", "cause", bt_cause_name(cause), "clocks",
                                  (json_int_t)clocks, "text", describe_cause(j, interrupt, cause)));
    }
    return json_pack(
        "{s:s, s:s, s:o, s:o, s:o, s:o, s:I, s:o, s:o, s:I, s:b}", "chip", interrupt->chip,
        "source", interrupt->name, "fired", moment_to_json(interrupt->fired), "entered",
        moment_to_json(interrupt->entered), "started", moment_to_json(interrupt->started), "ended",
        moment_to_json(interrupt->ended), "latency",
        (json_int_t)to_cpu_clocks(j, interrupt->started.tick - interrupt->fired.tick), "causes",
        causes, "handler", name_of(j, interrupt->handler), "length",
        (json_int_t)to_cpu_clocks(j, interrupt->ended.tick - interrupt->started.tick), "returned",
        interrupt->returned);
}

json_t *explain_findings(const job *j)
{
    json_t *findings = json_array();
    const bt_finding *finding;
    for (size_t i = 0; (finding = bt_analysis_finding(j->analysis, i)); i++) {
        const bt_diagnosis_text *text = bt_describe_diagnosis(finding->diagnosis);
        json_array_append_new(
            findings,
            json_pack("{s:s, s:s, s:s, s:I, s:o, s:o, s:s, s:s}", "diagnosis", text->name, "chip",
                      finding->chip, "source", finding->name, "count", (json_int_t)finding->count,
                      "first", moment_to_json(finding->moment), "place",
                      name_of(j, finding->address), "cause", text->cause, "mend", text->mend));
    }
    return findings;
}

static void print_moment(const char *before, const json_t *moment)
{
    printf("%s frame %lld, line %lld, dot %lld", before, number_in(moment, "frame"),
           number_in(moment, "line"), number_in(moment, "dot"));
}

void print_interrupt(const json_t *interrupt)
{
    const json_t *causes = json_object_get(interrupt, "causes");
    printf("\n%s.%s", text_in(interrupt, "chip"), text_in(interrupt, "source"));
    print_moment(" fired in", json_object_get(interrupt, "fired"));
    printf(", and was %lld clocks late:\n", number_in(interrupt, "latency"));
    for (size_t i = 0; i < json_array_size(causes); i++)
        printf("%8lld  %s\n", number_in(json_array_get(causes, i), "clocks"),
               text_in(json_array_get(causes, i), "text"));
    const json_t *started = json_object_get(interrupt, "started");
    printf("  Its handler at %s started in line %lld, dot %lld, and %s %lld clocks.\n",
           text_in(interrupt, "handler"), number_in(started, "line"), number_in(started, "dot"),
           json_is_true(json_object_get(interrupt, "returned")) ? "took" : "had not returned after",
           number_in(interrupt, "length"));
}

void print_findings(const json_t *findings)
{
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        printf("\n%s: %s.%s at %s", text_in(finding, "diagnosis"), text_in(finding, "chip"),
               text_in(finding, "source"), text_in(finding, "place"));
        print_moment(", in", json_object_get(finding, "first"));
        if (number_in(finding, "count") > 1)
            printf(", and %lld times more", number_in(finding, "count") - 1);
        printf("\n  %s\n  %s\n", text_in(finding, "cause"), text_in(finding, "mend"));
    }
}
