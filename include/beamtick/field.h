/* Field lists: which members of a part's struct are emulated state.
 *
 * A board hashes its parts through these lists, so the result depends on neither the layout of a
 * struct nor the host's byte order. Caches and whatever serves an observer stay out of them.
 *
 *     static const bt_field fields[] = {
 *         BT_FIELD(my_chip, count),
 *         BT_ARRAY(my_chip, palette),
 *         {0},
 *     };
 */
#ifndef BEAMTICK_FIELD_H
#define BEAMTICK_FIELD_H

#include <stddef.h>

/* `count` unsigned integers or bools of `size` bytes each (1, 2, 4 or 8). A list ends with {0}. */
typedef struct {
    const char *name;
    size_t offset;
    size_t size;
    size_t count;
} bt_field;

/* clang-format off */
#define BT_FIELD(type, member) {#member, offsetof(type, member), sizeof(((type *)0)->member), 1}

#define BT_ARRAY(type, member) \
    {#member, offsetof(type, member), sizeof(((type *)0)->member[0]), \
     sizeof(((type *)0)->member) / sizeof(((type *)0)->member[0])}
/* clang-format on */

#endif
