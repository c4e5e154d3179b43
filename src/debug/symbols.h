/* The inside of a table of symbols, for the readers of label files. */
#ifndef BT_DEBUG_SYMBOLS_H
#define BT_DEBUG_SYMBOLS_H

#include <beamtick/symbols.h>

struct bt_symbols {
    bt_symbol *list; /* it owns the names */
    size_t count, room;
};

/* Adds a symbol at the end, out of order. Returns NULL, or what is wrong. */
const char *bt_symbols_append(bt_symbols *symbols, uint32_t address, const char *name);

/* Ends a batch of such calls, before which there were `before` symbols. It sorts the table; or if
 * there was a problem, it drops the batch. Returns the problem, which may be that the batch is
 * empty. */
const char *bt_symbols_end_batch(bt_symbols *symbols, size_t before, const char *problem);

#endif
