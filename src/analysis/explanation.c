/* One interrupt, or one finding, in words. */
#include "../../common/compiler.h"

#include <beamtick/explain.h>
#include <beamtick/frontend.h>

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* If `code` is NULL, the instruction is read from the board's memory as that is now. */
static void blame_instruction(const bt_board *board, const bt_symbols *symbols, const char *verb,
                              uint32_t address, const uint8_t *code, char text[BT_CAUSE_BYTES])
{
    char instruction[BT_INSTRUCTION_TEXT_BYTES];
    char place[BT_PLACE_BYTES];
    if (code)
        bt_board_disassemble_code(board, code, address, instruction, sizeof instruction);
    else
        bt_board_disassemble(board, address, instruction, sizeof instruction);
    bt_symbols_describe(symbols, address, place);
    snprintf(text, BT_CAUSE_BYTES, "%s %s at %s", verb, instruction, place);
}

static void describe_cause(const bt_board *board, const bt_symbols *symbols,
                           const bt_interrupt *interrupt, bt_cause cause, char text[BT_CAUSE_BYTES])
{
    static const char *const plain[BT_CAUSES] = {
        [BT_BEHIND_HANDLER] = "behind another handler",
        [BT_MASKED] = "masked since the start",
        [BT_BUS_STOLEN] = "bus stolen",
        [BT_ACKNOWLEDGE] = "acknowledge cycle, with any wait for the E clock",
        [BT_ENTRY] = "entry sequence",
        [BT_DISPATCH] = "firmware dispatch"};
    if (cause == BT_BEHIND_HANDLER && interrupt->behind_name)
        snprintf(text, BT_CAUSE_BYTES, "behind %s.%s, in its handler or in service",
                 interrupt->behind_chip, interrupt->behind_name);
    else if (cause == BT_MASKED && interrupt->has_masker)
        blame_instruction(board, symbols, "masked by", interrupt->masker,
                          interrupt->has_code ? interrupt->masker_code : NULL, text);
    else if (cause == BT_IN_CHIP)
        snprintf(text, BT_CAUSE_BYTES, "held in %s, or on the way to the CPU", interrupt->chip);
    else if (cause == BT_BUS_STOLEN && interrupt->thief)
        snprintf(text, BT_CAUSE_BYTES, "bus stolen%s by %s",
                 interrupt->has_other_thieves ? ", mostly" : "", interrupt->thief);
    else if (cause == BT_INSTRUCTION)
        blame_instruction(board, symbols, "in progress:", interrupt->instruction,
                          interrupt->has_code ? interrupt->instruction_code : NULL, text);
    else
        snprintf(text, BT_CAUSE_BYTES, "%s", plain[cause]);
}

/* A source may fire between two CPU clocks. Rounding the running sum keeps the total exact. */
void bt_explain(const bt_board *board, const bt_symbols *symbols, const bt_interrupt *interrupt,
                bt_explanation *explanation)
{
    uint32_t cpu_ticks = bt_board_configuration(board)->cpu_ticks;
    *explanation = (bt_explanation){
        .interrupt = *interrupt,
        .vector_latency_clocks = bt_vector_latency(interrupt) / cpu_ticks,
        .handler_latency_clocks = bt_handler_latency(interrupt) / cpu_ticks,
        .length_clocks = (interrupt->ended.tick - interrupt->started.tick) / cpu_ticks};
    bt_symbols_describe(symbols, interrupt->handler, explanation->handler);
    explanation->handler_source_line = bt_symbols_line_of(symbols, interrupt->handler);
    bt_time sum = 0;
    for (bt_cause cause = 0; cause < BT_CAUSES; cause++) {
        uint64_t clocks = (sum + interrupt->cause_ticks[cause]) / cpu_ticks - sum / cpu_ticks;
        sum += interrupt->cause_ticks[cause];
        if (clocks == 0)
            continue;
        bt_explained_cause *explained = &explanation->causes[explanation->cause_count++];
        explained->cause = cause;
        explained->clocks = clocks;
        describe_cause(board, symbols, interrupt, cause, explained->text);
        if (cause == BT_INSTRUCTION)
            explained->source_line = bt_symbols_line_of(symbols, interrupt->instruction);
        else if (cause == BT_MASKED && interrupt->has_masker)
            explained->source_line = bt_symbols_line_of(symbols, interrupt->masker);
    }
}

LIKE_PRINTF(2) static void append(char text[BT_TEXT_BYTES], const char *format, ...)
{
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, BT_TEXT_BYTES - used, format, arguments);
    va_end(arguments);
}

static void append_place(char text[BT_TEXT_BYTES], bt_beam beam)
{
    append(text, "frame %" PRIu64 ", line %" PRIu32 ", dot %" PRIu32, beam.frame, beam.line,
           beam.dot);
}

/* Such as " [demo.s:12]", without the file's folders; or nothing. */
static void append_source_line(char text[BT_TEXT_BYTES], const bt_source_line *line)
{
    if (!line)
        return;
    const char *name = line->file + strlen(line->file);
    while (name > line->file && name[-1] != '/' && name[-1] != '\\')
        name--;
    append(text, " [%.80s:%" PRIu32 "]", name, line->line);
}

const char *bt_explanation_text(const bt_explanation *explanation, char text[BT_TEXT_BYTES])
{
    const bt_interrupt *interrupt = &explanation->interrupt;
    snprintf(text, BT_TEXT_BYTES, "%s.%s fired in ", interrupt->chip, interrupt->name);
    append_place(text, interrupt->fired.beam);
    append(text, ", and was %" PRIu64 " clocks late:\n", explanation->handler_latency_clocks);
    for (size_t i = 0; i < explanation->cause_count; i++) {
        const bt_explained_cause *cause = &explanation->causes[i];
        append(text, "%8" PRIu64 "  %s", cause->clocks, cause->text);
        append_source_line(text, cause->source_line);
        append(text, "\n");
    }
    append(text, "  Its handler at %s", explanation->handler);
    append_source_line(text, explanation->handler_source_line);
    append(text, " started in line %" PRIu32 ", dot %" PRIu32 ", and %s %" PRIu64 " clocks.",
           interrupt->started.beam.line, interrupt->started.beam.dot,
           interrupt->returned ? "took" : "had not returned after", explanation->length_clocks);
    if (explanation->vector_latency_clocks != explanation->handler_latency_clocks)
        append(text, "\n  The handler latency is %" PRIu64 ", and the vector latency %" PRIu64 ".",
               explanation->handler_latency_clocks, explanation->vector_latency_clocks);
    return text;
}

const char *bt_finding_text(const bt_finding *finding, const bt_symbols *symbols,
                            char text[BT_TEXT_BYTES])
{
    const bt_diagnosis_text *words = bt_describe_diagnosis(finding->diagnosis);
    char place[BT_PLACE_BYTES];
    bt_symbols_describe(symbols, finding->address, place);
    snprintf(text, BT_TEXT_BYTES, "%s: %s.%s at %s", finding->note ? "note" : words->name,
             finding->chip, finding->name, place);
    append_source_line(text, bt_symbols_line_of(symbols, finding->address));
    append(text, ", in ");
    append_place(text, finding->moment.beam);
    if (finding->note) {
        append(text, ". %s", finding->note);
        return text;
    }
    if (finding->count > 1)
        append(text, ", and %" PRIu64 " times more", finding->count - 1);
    append(text, "\n  %s", words->cause);
    if (*finding->detail)
        append(text, "\n  %s.", finding->detail);
    append(text, "\n  %s", words->mend);
    return text;
}
