/* The functions that every interrupting chip has, adapted to the untyped ones of a bt_chip_type.
 *
 * ADAPT_CHIP(mfp, uint8_t) defines them from bt_mfp_init, bt_mfp_run and so on, and ADAPTED_CHIP
 * names them in the descriptor.
 */
#ifndef BT_CHIPS_DESCRIPTOR_H
#define BT_CHIPS_DESCRIPTOR_H

#define ADAPT_CHIP(part, register_type) \
    static void type_init(void *chip, const void *config) \
    { \
        bt_##part##_init(chip, config); \
    } \
    static void type_run(void *chip, bt_time until) \
    { \
        bt_##part##_run(chip, until); \
    } \
    static bt_time type_next_event(const void *chip) \
    { \
        return bt_##part##_next_event(chip); \
    } \
    static uint32_t type_peek(const void *chip, bt_time now, unsigned reg) \
    { \
        return bt_##part##_peek(chip, now, reg); \
    } \
    static uint32_t type_read(void *chip, bt_time now, unsigned reg) \
    { \
        return bt_##part##_read(chip, now, reg); \
    } \
    static void type_write(void *chip, bt_time now, unsigned reg, uint32_t value) \
    { \
        bt_##part##_write(chip, now, reg, (register_type)value); \
    } \
    static uint32_t type_outputs(const void *chip) \
    { \
        return bt_##part##_outputs(chip); \
    }

#define ADAPTED_CHIP(part) \
    .name = #part, .size = sizeof(bt_##part), .fields = fields, .register_names = register_names, \
    .register_count = sizeof register_names / sizeof register_names[0], .init = type_init, \
    .run = type_run, .next_event = type_next_event, .peek = type_peek, .read = type_read, \
    .write = type_write, .outputs = type_outputs

#endif
