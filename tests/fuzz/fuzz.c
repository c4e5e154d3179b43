#include "fuzz.h"

#include <stdio.h>
#include <stdlib.h>

const fuzz_family *const fuzz_families[] = {&chip_family,  &machine_family, &file_family,
                                            &label_family, &state_family,   &medium_family,
                                            NULL};

uint64_t take(fuzz_input *input, unsigned count)
{
    uint64_t number = 0;
    for (; count && input->size; count--, input->size--)
        number = number << 8 | *input->bytes++;
    return number;
}

uint64_t take_last(fuzz_input *input, unsigned count)
{
    uint64_t number = 0;
    for (; count && input->size; count--)
        number = number << 8 | input->bytes[--input->size];
    return number;
}

void report_broken(const char *promise, const char *file, int line)
{
    fprintf(stderr, "%s:%d: broken: %s\n", file, line, promise);
    abort();
}
