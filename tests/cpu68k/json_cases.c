#include "json_cases.h"

#include "testing.h"

int number_in(const json_t *object, const char *key)
{
    return (int)json_integer_value(json_object_get(object, key));
}

int number_at(const json_t *array, size_t index)
{
    return (int)json_integer_value(json_array_get(array, index));
}

void read_json_state(const json_t *object, rig_state *state)
{
    static const char *const names[] = {"d0", "d1",  "d2",  "d3", "d4", "d5", "d6",
                                        "d7", "a0",  "a1",  "a2", "a3", "a4", "a5",
                                        "a6", "usp", "ssp", "sr", "pc"};
    for (size_t i = 0; i < COUNT(names); i++)
        state->registers[i] = (uint32_t)number_in(object, names[i]);
    for (size_t i = 0; i < 2; i++)
        state->registers[STATE_IR + i] =
            (uint32_t)number_at(json_object_get(object, "prefetch"), i);

    const json_t *ram = json_object_get(object, "ram");
    state->byte_count = (unsigned)json_array_size(ram);
    assert_in_range(state->byte_count, 1, COUNT(state->bytes));
    for (size_t i = 0; i < state->byte_count; i++) {
        state->bytes[i].address = (uint32_t)number_at(json_array_get(ram, i), 0);
        state->bytes[i].value = (uint8_t)number_at(json_array_get(ram, i), 1);
    }
}
