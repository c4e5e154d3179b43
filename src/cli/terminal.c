/* What the command says besides its results: errors, suggestions and progress. */
#include "cli.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* The length of the UTF-8 character at `text`; 0 if it is invalid, or if it controls a terminal or
 * the direction of text. */
static size_t printable_length(const unsigned char *text)
{
    static const uint32_t least[] = {0, ' ', 0xA0, 0x800, 0x10000};
    size_t length = *text < 0x7F ? 1 : *text < 0xC0 ? 0 : *text < 0xE0 ? 2 : *text < 0xF0 ? 3 : 4;
    uint32_t code = length == 1 ? *text : *text & 0xFFU >> length;
    for (size_t i = 1; i < length; i++) {
        if (text[i] >> 6 != 2)
            return 0;
        code = code << 6 | (text[i] & 0x3F);
    }
    bool directs = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || directs || is_surrogate ? 0 : length;
}

const char *harmless(const char *text, char copy[LINE_BYTES])
{
    snprintf(copy, LINE_BYTES, "%s", text);
    for (char *c = copy; *c;) {
        size_t length = printable_length((unsigned char *)c);
        if (length == 0)
            *c = '?';
        c += length;
    }
    return copy;
}

bool complain(const char *format, ...)
{
    char line[LINE_BYTES];
    char copy[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    clear_progress();
    fprintf(stderr, "beamtick: %s\n", harmless(line, copy));
    return false;
}

/* ---- Suggestions ---- */

static int fold(char c)
{
    return c == '_' ? '-' : tolower((unsigned char)c);
}

/* The fewest letters to add, drop, change or exchange. */
static size_t distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t d[SUGGESTION_BYTES][SUGGESTION_BYTES];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            d[i][j] = i + j;
            if (i && j)
                d[i][j] = smaller(smaller(d[i - 1][j], d[i][j - 1]) + 1,
                                  d[i - 1][j - 1] + (fold(a[i - 1]) != fold(b[j - 1])));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = smaller(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[a_length][b_length];
}

void weigh_name(suggestion *s, const char *prefix, const char *name)
{
    enum { LEAST_PART = 3, PART_DISTANCE = 2 };
    size_t typed = strcspn(s->typed, "=");
    size_t length = strlen(name);
    if (typed >= SUGGESTION_BYTES || length >= SUGGESTION_BYTES)
        return;
    size_t far = distance(s->typed, typed, name, length);
    bool is_part = typed >= LEAST_PART && typed < length &&
                   (distance(s->typed, typed, name, typed) == 0 ||
                    distance(s->typed, typed, name + length - typed, typed) == 0);
    far = is_part ? smaller(far, PART_DISTANCE) : far;
    if ((is_part || far <= (typed + 2) / 3) && (!*s->text || far < s->distance)) {
        s->distance = far;
        snprintf(s->text, sizeof s->text, "did you mean %s%s?", prefix, name);
    }
}

const char *suggest(const suggestion *s, const char *otherwise)
{
    return *s->text ? s->text : otherwise;
}

/* ---- Progress ---- */

static bool progress_is_shown;

void show_progress(uint64_t done, uint64_t whole, const char *unit)
{
    enum { FIRST_MILLISECONDS = 500, NEXT_MILLISECONDS = 200 };
    static int is_terminal = -1;
    static uint64_t due;
    if (is_terminal < 0)
        is_terminal = isatty(STDERR_FILENO);
    struct timespec time;
    if (!is_terminal || clock_gettime(CLOCK_MONOTONIC, &time) != 0)
        return;
    uint64_t now = (uint64_t)time.tv_sec * 1000 + (uint64_t)time.tv_nsec / 1000000;
    due = due ? due : now + FIRST_MILLISECONDS;
    if (now < due)
        return;
    due = now + NEXT_MILLISECONDS;
    progress_is_shown = true;
    fprintf(stderr, "\r%llu of %llu %s (%d%%)", (unsigned long long)done, (unsigned long long)whole,
            unit, (int)(100 * (double)done / (double)whole));
}

void clear_progress(void)
{
    enum { WIDEST = 64 };
    if (progress_is_shown)
        fprintf(stderr, "\r%*s\r", WIDEST, "");
    progress_is_shown = false;
}
