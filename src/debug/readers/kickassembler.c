/* KickAssembler's debug file. It has XML tags, each on a line of its own, around rows of values.
 * lists.c reads its symbol file. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SOURCES = 10000 };

/* "0,/home/me/demo.asm" */
static bool read_source(reader *r, field *sources)
{
    const field *f = r->fields;
    if (!bt_labels_match(r, "%d,%s") || f[0].value >= MOST_SOURCES)
        return false;
    sources[f[0].value] = f[1];
    return true;
}

/* "$080f,$0810,0,7,4,7,6": the first and last address, the source, and the line. */
static bool read_bytes(reader *r, const field *sources)
{
    const field *f = r->fields;
    if (!bt_labels_match(r, "$%x,$%x,%d,%d,%r") || f[2].value >= MOST_SOURCES ||
        !sources[f[2].value].text)
        return false;
    if (f[1].value >= f[0].value)
        bt_labels_add_line(r, f[0].value, f[1].value - f[0].value + 1, sources[f[2].value],
                           f[3].value);
    return true;
}

/* "Default,$080e,start", and in later versions where it was defined. */
static bool read_label(reader *r)
{
    const field *f = r->fields;
    if (!bt_labels_match(r, "%s,$%x,%w,%r") && !bt_labels_match(r, "%s,$%x,%w"))
        return false;
    bt_labels_add(r, f[2], f[1].value, LABEL_OR_EQUATE);
    return true;
}

void bt_read_kick_debug(reader *r)
{
    field *sources = calloc(MOST_SOURCES, sizeof *sources);
    if (!sources) {
        bt_labels_refuse(r, "out of memory");
        return;
    }
    field tag = {0};
    while (bt_labels_next(r)) {
        if (bt_labels_match(r, "<%w>%r") || bt_labels_match(r, "<%w %r"))
            tag = r->fields[0];
        else if ((bt_labels_is_one_of(tag, "Sources") && !read_source(r, sources)) ||
                 (bt_labels_is_one_of(tag, "Block") && !read_bytes(r, sources)) ||
                 (bt_labels_is_one_of(tag, "Labels") && !read_label(r)))
            bt_labels_refuse_line(r);
    }
    if (!bt_labels_is_one_of(tag, "/C64debugger"))
        bt_labels_refuse_as_truncated(r);
    free(sources);
}
