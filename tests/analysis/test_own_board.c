/* Explanations, checks, traces and sweeps on a board that is none of the built-in machines. */
#include "testing.h"

#include <beamtick/explain.h>
#include <beamtick/mfp.h>
#include <beamtick/sweep.h>
#include <beamtick/writer.h>

#include <jansson.h>
#include <stdio.h>
#include <string.h>

#define CHIP "my \"mfp\", or a\\b"

enum { START = 0x400, HANDLER = 0x500, RESULT = 0x1000, FRAME_CLOCKS = 10000 };

/* A 68000 and an MFP on one clock. Timer A fires every 250 counts of 4 clocks. The main program is
 * `stop #SR; bra *-4`, and the handler `move.w d0,RESULT; rte`. */
static bt_board *open_board(uint8_t sr_high)
{
    bt_board *board = bt_board_create(&(bt_board_config){.cpu = &bt_board_m68k,
                                                         .ticks_per_second = 8000000,
                                                         .cpu_ticks = 1,
                                                         .frame_ticks = FRAME_CLOCKS});
    bt_memory_id ram = bt_board_add_memory(board, 0x10000);
    bt_board_map_memory(board, ram, &(bt_region){.last = 0xFFFF});
    bt_chip_id mfp = bt_board_add_chip(board, CHIP, &bt_mfp_type, &(bt_mfp_config){.xtal = {1, 1}});
    bt_board_wire_irq(board, mfp, BT_MFP_IRQ, &(bt_irq){.level = 6, .vectored = true});
    assert_int_equal(bt_board_status(board), BT_RUNNING);
    uint8_t *memory = bt_board_memory(board, ram);
    memory[2] = 0x80; /* the stack */
    memory[6] = START >> 8;
    memory[4 * (0x40 + BT_MFP_TIMER_A) + 2] = HANDLER >> 8;
    memcpy(memory + START, (const uint8_t[]){0x4E, 0x72, sr_high, 0x00, 0x60, 0xFA}, 6);
    memcpy(memory + HANDLER, (const uint8_t[]){0x31, 0xC0, RESULT >> 8, 0x00, 0x4E, 0x73}, 6);
    static const uint8_t writes[][2] = {{BT_MFP_VR, 0x40},
                                        {BT_MFP_IERA, 0x20},
                                        {BT_MFP_IMRA, 0x20},
                                        {BT_MFP_TADR, 250},
                                        {BT_MFP_TACR, 1}};
    for (size_t i = 0; i < COUNT(writes); i++)
        assert_true(bt_board_write_register(board, mfp, writes[i][0], writes[i][1]));
    return board;
}

/* The MC68000's manual gives 44 clocks for an interrupt, 4 of them the acknowledge; 12 for that
 * MOVE; and 20 for RTE. */
TEST(an_interrupt_is_explained_with_the_names_that_the_user_has_listed)
{
    bt_board *board = open_board(0x20);
    bt_symbols *symbols = bt_symbols_create();
    assert_null(bt_symbols_add(
        symbols, (bt_symbol[]){{HANDLER - START, "tick", false}, {0, "main", false}}, 2, START));
    bt_explainer *explainer =
        bt_explainer_create(board, &(bt_explainer_config){symbols, .worst = 1});
    bt_analysis *analysis = bt_analysis_create(bt_explainer_add, explainer);
    bt_board_add_listener(board, BT_ANALYSIS_EVENTS, bt_analysis_add, analysis);
    bt_board_run(board, 10500, BT_NEVER);
    bt_analysis_finish(analysis, bt_board_time(board), bt_board_frames(board), false);

    const bt_explanation *worst = bt_explainer_interrupt(explainer, 0);
    assert_non_null(worst);
    assert_null(bt_explainer_interrupt(explainer, 1));
    assert_int_equal(worst->vector_latency_clocks, worst->handler_latency_clocks);
    char text[BT_TEXT_BYTES];
    bt_explanation_text(worst, text);
    assert_non_null(strstr(text, CHIP ".timer_a fired in frame 0"));
    assert_non_null(strstr(text, " 40  entry sequence\n  Its handler at $0500 (tick) started"));
    assert_non_null(strstr(text, "and took 32 clocks."));
    bt_load load;
    assert_true(bt_explainer_load(explainer, worst->interrupt.source, &load));
    assert_int_equal(load.handled, 10);
    assert_int_equal((int)(load.share * 10500 + 0.5), 10 * (44 + 32));
    bt_board_destroy(board);
    bt_analysis_destroy(analysis);
    bt_explainer_destroy(explainer);
    bt_symbols_destroy(symbols);
}

TEST(a_batch_of_symbols_that_is_refused_leaves_the_table_as_it_was)
{
    static const char labels[] = "al C:080d .start\n";
    bt_symbols *symbols = bt_symbols_create();
    assert_null(bt_symbols_read(symbols, labels, strlen(labels), 0));
    assert_non_null(strstr(bt_symbols_read(symbols, "\177ELF", 4, 0), "ELF"));
    assert_non_null(strstr(bt_symbols_read(symbols, "", 0, 0), "no symbols"));
    assert_int_equal(bt_symbols_find(symbols, "start")->address, 0x80D);
    assert_null(bt_symbols_at(symbols, 1));
    bt_symbols_destroy(symbols);
}

/* Timer A first fires after some 1,000 clocks, and the run ends before any other event. */
TEST(a_check_counts_a_wait_up_to_the_end_of_the_run)
{
    for (uint64_t limit = 800; limit <= 1000; limit += 200) {
        static bt_check check;
        bt_range any = {0, UINT64_MAX};
        bt_limits limits = {1, any, {false}, any, any, limit, .most_jitter_clocks = UINT64_MAX};
        memset(limits.sources, true, sizeof limits.sources);
        bt_check_init(&check, &limits);
        bt_board *board = open_board(0x27);
        bt_board_add_listener(board, BT_ALL_EVENTS, bt_check_add, &check);
        bt_board_run(board, 1900, BT_NEVER);
        bt_check_pass_time(&check, bt_board_time(board));
        assert_false(bt_check_finish(&check, 0));
        assert_non_null(strstr(check.offence, limit == 800 ? "still waiting" : "nothing to check"));
        bt_board_destroy(board);
    }
}

typedef struct {
    char text[1 << 14];
    size_t length, room, refusals;
} text_buffer;

static bool append(void *context, const char *text, size_t length)
{
    text_buffer *buffer = context;
    if (buffer->length + length >= buffer->room) {
        buffer->refusals++;
        return false;
    }
    memcpy(buffer->text + buffer->length, text, length);
    buffer->length += length;
    return true;
}

/* The trace of the first interrupt. Returns whether the buffer had room for it. */
static bool write_trace(bt_trace_format format, text_buffer *buffer)
{
    bt_board *board = open_board(0x20);
    bt_writer *writer = bt_writer_open(board, "mine", format, append, buffer);
    bt_board_add_listener(board, BT_ALL_EVENTS, bt_writer_add, writer);
    bt_board_run(board, 1500, BT_NEVER);
    bt_board_destroy(board);
    return bt_writer_close(writer);
}

TEST(a_chips_name_stays_one_value_in_json_and_in_csv)
{
    text_buffer lines = {.room = sizeof lines.text}, perfetto = lines, csv = lines;
    assert_true(write_trace(BT_JSON_LINES, &lines) && write_trace(BT_PERFETTO, &perfetto) &&
                write_trace(BT_CSV, &csv));
    json_t *event = json_loads(strchr(lines.text, '\n'), JSON_DISABLE_EOF_CHECK, NULL);
    assert_string_equal(json_string_value(json_object_get(event, "chip")), CHIP);
    json_decref(event);

    json_t *whole = json_loads(perfetto.text, 0, NULL);
    const json_t *events = json_object_get(whole, "traceEvents");
    const json_t *slice = json_array_get(events, json_array_size(events) - 1);
    assert_string_equal(json_string_value(json_object_get(slice, "name")), CHIP ".timer_a");
    assert_true(json_real_value(json_object_get(slice, "dur")) == (44 + 32) / 8.0);
    json_decref(whole);

    assert_non_null(strstr(csv.text, ",\"my \"\"mfp\"\", or a\\b\",timer_a,"));
}

TEST(a_sink_that_has_failed_is_not_called_again)
{
    for (bt_trace_format format = BT_JSON_LINES; format <= BT_PERFETTO; format++) {
        text_buffer buffer = {.room = 200};
        assert_false(write_trace(format, &buffer));
        assert_int_equal(buffer.refusals, 1);
    }
}

TEST(a_sweep_finds_ten_writes_in_each_frame_of_each_run)
{
    static bt_landings landings;
    bt_sweep sweep = {.phases = {0, 2}, .frames = {1, 2}};
    bt_sweep_plan(&sweep, NULL, NULL);
    assert_int_equal(sweep.runs, 3);
    for (uint64_t run = 0; run < sweep.runs; run++) {
        bt_board *board = open_board(0x20);
        bt_board_trace_writes(board, RESULT, 2);
        assert_int_equal(bt_sweep_run(&sweep, run, board, &landings), BT_RUNNING);
        bt_board_destroy(board);
    }
    size_t writes = 0;
    for (bt_swept_write write = {0}; bt_sweep_next_write(&sweep, &landings, &write); writes++)
        assert_true(write.seen == 6 && write.frames == 6);
    assert_int_equal(writes, 10);
    assert_in_range(bt_sweep_jitter(&sweep, &landings), 0, 3); /* STOP polls every 4 clocks */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_interrupt_is_explained_with_the_names_that_the_user_has_listed),
        cmocka_unit_test(a_batch_of_symbols_that_is_refused_leaves_the_table_as_it_was),
        cmocka_unit_test(a_check_counts_a_wait_up_to_the_end_of_the_run),
        cmocka_unit_test(a_chips_name_stays_one_value_in_json_and_in_csv),
        cmocka_unit_test(a_sink_that_has_failed_is_not_called_again),
        cmocka_unit_test(a_sweep_finds_ten_writes_in_each_frame_of_each_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
