#include "text_report.h"

#include <inttypes.h>
#include <string.h>

enum { CELL_BYTES = 48, MOST_LINES_WIDTH = 18, DUMP_ROW_BYTES = 16 };

bool next_line_range(const bt_source_summary *source, unsigned *first, unsigned *last)
{
    while (*first < BT_SUMMARY_LINES && !bt_summary_hit_line(source, *first))
        ++*first;
    for (*last = *first; bt_summary_hit_line(source, *last + 1);)
        ++*last;
    return *first < BT_SUMMARY_LINES;
}

double taken_per_frame(const job *j, const bt_source_summary *source)
{
    uint64_t frames = bt_board_frames(j->board);
    if (frames == j->first_frame)
        return (double)source->taken;
    return bt_summary_per_frame(source, frames) *
           ((double)frames / (double)(frames - j->first_frame));
}

static void append_range(char *cell, uint64_t first, uint64_t last)
{
    size_t used = strlen(cell);
    const char *comma = used ? "," : "";
    if (first == last)
        snprintf(cell + used, CELL_BYTES - used, "%s%" PRIu64, comma, first);
    else
        snprintf(cell + used, CELL_BYTES - used, "%s%" PRIu64 "-%" PRIu64, comma, first, last);
}

/* "63-262", "0,100", or if that is too long "50 in 63-259". */
static void describe_lines(const bt_source_summary *source, char *cell)
{
    unsigned count = 0;
    unsigned lowest = 0;
    unsigned highest = 0;
    for (unsigned first = 0, last; next_line_range(source, &first, &last); first = last + 1) {
        append_range(cell, first, last);
        lowest = count ? lowest : first;
        highest = last;
        count += last - first + 1;
    }
    if (strlen(cell) > MOST_LINES_WIDTH)
        snprintf(cell, CELL_BYTES, "%u in %u-%u", count, lowest, highest);
}

static void print_row(const job *j, const bt_source_summary *source)
{
    char name[CELL_BYTES];
    char lines[CELL_BYTES] = "";
    char dots[CELL_BYTES] = "";
    snprintf(name, sizeof name, "%s.%s", source->chip, source->name);
    describe_lines(source, lines);
    if (source->dots.count)
        append_range(dots, source->dots.least, source->dots.most);
    printf("%-14s %8" PRIu64 " %9.2f  %-18s %-9s", name, source->taken, taken_per_frame(j, source),
           *lines ? lines : "-", *dots ? dots : "-");
    uint64_t least = to_cpu_clocks(j, source->latency_ticks.least);
    uint64_t most = to_cpu_clocks(j, source->latency_ticks.most);
    if (source->latency_ticks.count)
        printf(" %6" PRIu64 " %6" PRIu64 " %6" PRIu64, least, most, most - least);
    else
        printf(" %6s %6s %6s", "-", "-", "-");
    printf(" %8" PRIu64 "\n", source->lost);
}

static void print_table(const recording *r)
{
    bool any = false;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        if (!r->summary.sources[i].name)
            continue;
        if (!any)
            printf("\n%35s%-29s%s\n%-14s %8s %9s  %-18s %-9s %6s %6s %6s %8s\n", "",
                   "handler starts at", "latency (CPU clocks)", "source", "taken", "per frame",
                   "lines", "dots", "least", "most", "jitter", "lost");
        any = true;
        print_row(r->j, &r->summary.sources[i]);
    }
    if (!any)
        puts("no interrupt fired");
}

static void print_picture_note(const recording *r)
{
    char copy[LINE_BYTES];
    printf("\npicture: %s\n", harmless(r->j->arguments.picture, copy));
    bool any = false;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        const bt_source_summary *source = &r->summary.sources[i];
        const char *colour = bt_overlay_colour(r->overlay, i);
        if (colour)
            printf("%s %s.%s %s",
                   any ? "," : "marks (thin: fired, thick: handler starts):", source->chip,
                   source->name, colour);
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
    if (!j->arguments.no_summary)
        print_table(r);
    if (j->arguments.picture)
        print_picture_note(r);
    if (j->arguments.report)
        printf("\nreport: %s\n", harmless(j->arguments.report, copy));
    print_dumps(j);
}
