#include "text_report.h"

#include "text_table.h"

#include <inttypes.h>

enum { DUMP_ROW_BYTES = 16 };

static void print_picture_note(const recording *r)
{
    char copy[LINE_BYTES];
    printf("\npicture: %s\n", harmless(r->j->arguments.picture, copy));
    bool any = false;
    for (unsigned i = 0; i < BT_MOST_SOURCES && !r->j->arguments.no_summary; i++) {
        const char *chip;
        const char *name;
        const char *colour = bt_overlay_colour(r->overlay, i);
        if (colour && bt_board_source(r->j->board, i, &chip, &name))
            printf("%s %s.%s %s", any ? "," : "marks (thin: fired, thick: handler starts):", chip,
                   name, colour);
        any |= colour != NULL;
    }
    if (any)
        putchar('\n');
}

static void print_dump(const bt_board *board, address_range range)
{
    putchar('\n');
    for (uint32_t done = 0; done < range.length; done += DUMP_ROW_BYTES) {
        uint8_t bytes[DUMP_ROW_BYTES];
        size_t count = smaller(range.length - done, DUMP_ROW_BYTES);
        bt_board_peek(board, range.address + done, bytes, count);
        printf("%06" PRIX32 ":", range.address + done);
        for (size_t i = 0; i < count; i++)
            printf(" %02x", bytes[i]);
        putchar('\n');
    }
}

void print_dumps(const job *j)
{
    for (size_t i = 0; i < j->arguments.dump_count; i++)
        print_dump(j->board, j->arguments.dumps[i]);
}

void print_text_report(const recording *r)
{
    const job *j = r->j;
    uint64_t frames = bt_board_frames(j->board);
    char copy[LINE_BYTES];
    bool exited = bt_board_status(j->board) == BT_EXITED;
    printf("%s: %" PRIu64 " frame%s, %" PRIu64 " CPU clocks%s%s\n", j->machine->name, frames,
           frames == 1 ? "" : "s", to_cpu_clocks(j, bt_board_time(j->board)), exited ? "; " : "",
           exited ? harmless(bt_board_message(j->board), copy) : "");
    if (j->arguments.resume)
        printf("resumed after %" PRIu64 " of those frames and %" PRIu64 " of those clocks\n",
               j->first_frame, to_cpu_clocks(j, j->first_tick));
    if (r->table)
        print_table(j, r->table);
    if (j->arguments.picture)
        print_picture_note(r);
    if (j->arguments.report)
        printf("\nreport: %s\n", harmless(j->arguments.report, copy));
    print_dumps(j);
}
