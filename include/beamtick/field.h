/* Field lists: which members of a part's struct are emulated state.
 *
 * A board hashes, saves and restores its parts through these lists, so the result depends on
 * neither the layout of a struct nor the host's byte order. Caches and whatever serves an observer
 * stay out of them. A saved state knows a field by its name.
 *
 *     static const bt_field fields[] = {
 *         BT_FIELD(my_chip, count),
 *         BT_FIELD_TO(my_chip, index, 15),
 *         BT_ARRAY(my_chip, palette),
 *         {0},
 *     };
 */
#ifndef BEAMTICK_FIELD_H
#define BEAMTICK_FIELD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* `count` unsigned integers or bools of `size` bytes each (1, 2, 4 or 8). A list ends with {0}. */
typedef struct {
    const char *name; /* at most 255 bytes */
    size_t offset;
    size_t size;
    size_t count;
    uint64_t most; /* a state with a larger number here is refused; 0 for no limit */
} bt_field;

/* A part's fields as a saved state has them. `get(context, name, index, &number)` returns false if
 * it has no such number. */
typedef struct {
    bool (*get)(void *context, const char *name, size_t index, uint64_t *number);
    void *context;
} bt_saved_fields;

/* clang-format off */
#ifdef __cplusplus
extern "C++" char (*bt_one_if_bool(bool))[2];
extern "C++" template <class T> char (*bt_one_if_bool(T))[1];
#define BT_ONE_IF_BOOL(value) (sizeof *bt_one_if_bool(value) - 1)
#else
#define BT_ONE_IF_BOOL(value) _Generic((value), bool: 1, default: 0)
#endif

#define BT_FIELD_TO(type, member, most) \
    {#member, offsetof(type, member), sizeof(((type *)0)->member), 1, most}

#define BT_ARRAY_TO(type, member, most) \
    {#member, offsetof(type, member), sizeof(((type *)0)->member[0]), \
     sizeof(((type *)0)->member) / sizeof(((type *)0)->member[0]), most}

#define BT_FIELD(type, member) BT_FIELD_TO(type, member, BT_ONE_IF_BOOL(((type *)0)->member))
#define BT_ARRAY(type, member) BT_ARRAY_TO(type, member, BT_ONE_IF_BOOL(((type *)0)->member[0]))
/* clang-format on */

#endif
