#include "text_table.h"

#include <inttypes.h>
#include <string.h>

enum {
    CELL_BYTES = 48,
    MOST_LINES_WIDTH = 15,
    MOST_ROWS_OF_A_SOURCE = 32,
    MOST_PARTS_SHOWN = 12,
    LABEL_BYTES = BT_PLACE_BYTES + 16
};

/* ---- Cells ---- */

static bool has_line(const uint8_t *lines, unsigned line)
{
    return line < BT_SUMMARY_LINES && (lines[line / 8] >> line % 8 & 1);
}

bool next_line_range(const uint8_t *lines, unsigned *first, unsigned *last)
{
    while (*first < BT_SUMMARY_LINES && !has_line(lines, *first))
        ++*first;
    for (*last = *first; has_line(lines, *last + 1);)
        ++*last;
    return *first < BT_SUMMARY_LINES;
}

/* Returns `cell`. */
static char *append_range(char cell[CELL_BYTES], uint64_t first, uint64_t last)
{
    size_t used = strlen(cell);
    const char *comma = used ? "," : "";
    if (first == last)
        snprintf(cell + used, CELL_BYTES - used, "%s%" PRIu64, comma, first);
    else
        snprintf(cell + used, CELL_BYTES - used, "%s%" PRIu64 "-%" PRIu64, comma, first, last);
    return cell;
}

/* "63-262", "0,100", or if that is too long "50 in 63-259". */
static void describe_lines(const uint8_t *lines, char cell[CELL_BYTES])
{
    unsigned count = 0;
    unsigned lowest = 0;
    unsigned highest = 0;
    for (unsigned first = 0, last; next_line_range(lines, &first, &last); first = last + 1) {
        append_range(cell, first, last);
        lowest = count ? lowest : first;
        highest = last;
        count += last - first + 1;
    }
    if (strlen(cell) > MOST_LINES_WIDTH)
        snprintf(cell, CELL_BYTES, "%u in %u-%u", count, lowest, highest);
}

static void print_latency(const job *j, bt_spread ticks)
{
    uint64_t least = to_cpu_clocks(j, ticks.least);
    uint64_t most = to_cpu_clocks(j, ticks.most);
    printf(" %6" PRIu64 " %6" PRIu64 " %6" PRIu64, least, most, most - least);
}

/* ---- Sources ---- */

/* The whole frames that the table covers, or 1 if there is none. */
static double count_frames(const job *j)
{
    bt_range during = j->arguments.during;
    uint64_t frames = bt_board_frames(j->board);
    uint64_t first = larger(during.first, j->first_frame);
    uint64_t end = during.last < frames ? during.last + 1 : frames;
    return end > first ? (double)(end - first) : 1;
}

/* Returns whether there was any. */
static bool print_sources(const job *j, const bt_table *table)
{
    bool any = false;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        const bt_source_summary *source = &bt_table_summary(table)->sources[i];
        const bt_source_row *row = bt_table_source(table, i);
        if (!row->taken)
            continue;
        if (!any)
            printf("\n%54s\n%-14s %8s %9s %6s %6s %6s %8s\n", "vector latency", "source", "taken",
                   "per frame", "least", "most", "jitter", "lost");
        any = true;
        char name[CELL_BYTES];
        snprintf(name, sizeof name, "%s.%s", source->chip, source->name);
        printf("%-14s %8" PRIu64 " %9.2f", name, row->taken, (double)row->taken / count_frames(j));
        print_latency(j, row->vector_latency_ticks);
        printf(" %8" PRIu64 "\n", row->lost);
    }
    return any;
}

static bool had_stale_request(const bt_table *table, unsigned source)
{
    return bt_table_source(table, source)->had_stale_request;
}

static bool was_never_taken(const bt_table *table, unsigned source)
{
    const bt_source_summary *whole = &bt_table_summary(table)->sources[source];
    return whole->fired && !whole->taken;
}

static void list_sources(const bt_table *table, const char *heading,
                         bool (*is_listed)(const bt_table *table, unsigned source))
{
    bool any = false;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        const bt_source_summary *source = &bt_table_summary(table)->sources[i];
        if (is_listed(table, i))
            printf("%s %s.%s", any ? "," : heading, source->chip, source->name);
        any |= is_listed(table, i);
    }
    if (any)
        putchar('\n');
}

/* ---- Handlers ---- */

/* Returns the label's length. */
static int label_handler(const job *j, const bt_handler_row *row, char label[LABEL_BYTES])
{
    char name[BT_PLACE_BYTES];
    bt_symbols_name(j->symbols, row->address, name);
    const char *shown = *name || !row->is_firmware ? name : "(firmware)";
    return snprintf(label, LABEL_BYTES, "$%04" PRIX32 "%s%s", row->address, *shown ? " " : "",
                    shown);
}

static void print_handler(const job *j, const bt_handler_row *row, int label_width)
{
    char source[CELL_BYTES];
    char label[LABEL_BYTES];
    char frames[CELL_BYTES] = "";
    char lines[CELL_BYTES] = "";
    char dots[CELL_BYTES] = "";
    char length[CELL_BYTES] = "";
    snprintf(source, sizeof source, "%s.%s", row->chip, row->name);
    label_handler(j, row, label);
    describe_lines(row->lines, lines);
    if (row->length_ticks.count)
        append_range(length, to_cpu_clocks(j, row->length_ticks.least),
                     to_cpu_clocks(j, row->length_ticks.most));
    printf("%-14s %-*s %8" PRIu64 "  %-9s %-15s %-7s", source, label_width, label, row->taken,
           append_range(frames, row->frames.first, row->frames.last), lines,
           append_range(dots, row->dots.least, row->dots.most));
    print_latency(j, row->handler_latency_ticks);
    printf("  %s\n", *length ? length : "-");
}

static void print_handlers(const job *j, const bt_table *table)
{
    char label[LABEL_BYTES];
    int width = (int)strlen("handler");
    const bt_handler_row *row;
    for (size_t i = 0; (row = bt_table_handler(table, i)); i++)
        width = (int)larger((uint64_t)width, (uint64_t)label_handler(j, row, label));
    printf("\n%*s%-33s%21s\n%-14s %-*s %8s  %-9s %-15s %-7s %6s %6s %6s  %s\n", width + 26, "",
           "starts in", "handler latency", "source", width, "handler", "taken", "frames", "lines",
           "dots", "least", "most", "jitter", "length");
    size_t of_source = 0;
    for (size_t i = 0; (row = bt_table_handler(table, i)); i++) {
        if (++of_source <= MOST_ROWS_OF_A_SOURCE)
            print_handler(j, row, width);
        const bt_handler_row *next = bt_table_handler(table, i + 1);
        if (next && next->source == row->source)
            continue;
        if (of_source > MOST_ROWS_OF_A_SOURCE)
            printf("%-14s and %zu more, which --json lists\n", "",
                   of_source - MOST_ROWS_OF_A_SOURCE);
        of_source = 0;
    }
    if (bt_table_handler(table, BT_MOST_HANDLERS - 1))
        printf("Only the first %d handlers were kept; give --during fewer frames.\n",
               BT_MOST_HANDLERS);
}

/* ---- The whole ---- */

void print_parts(const bt_table *table)
{
    if (!bt_table_part(table, 1))
        return;
    printf("\nThe pattern of interrupts changes. For --during, its parts are frames");
    const bt_range *part;
    for (size_t i = 0; (part = bt_table_part(table, i)); i++) {
        if (i < MOST_PARTS_SHOWN - 1 || !bt_table_part(table, i + 1))
            printf("%s %" PRIu64 "-%" PRIu64, i ? "," : "", part->first, part->last);
        else if (i == MOST_PARTS_SHOWN - 1)
            printf(", ...");
    }
    puts(".");
}

void print_table(const job *j, const bt_table *table)
{
    if (print_sources(j, table)) {
        print_handlers(j, table);
        puts("\nLatencies and lengths are in CPU clocks.");
    } else {
        puts(j->arguments.has_during ? "\nNo handler ran in those frames." : "\nNo handler ran.");
    }
    list_sources(table, "Left out, as pending before it was ever let in: one stale request of",
                 had_stale_request);
    list_sources(table, "Fired, but never taken:", was_never_taken);
    print_parts(table);
}
