/* libFuzzer's way in. $BEAMTICK_FUZZ names the target; without one, the targets are listed. */
#include "fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerInitialize(int *count, char ***words);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const fuzz_family *family;
static size_t member;

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer fixes the signature */
int LLVMFuzzerInitialize(int *count, char ***words)
{
    (void)count, (void)words;
    const char *wanted = getenv("BEAMTICK_FUZZ");
    for (size_t i = 0; (family = fuzz_families[i]); i++) {
        for (member = 0; family->member(member); member++) {
            char name[80];
            snprintf(name, sizeof name, "%s/%s", family->name, family->member(member));
            if (!wanted)
                puts(name);
            else if (strcmp(name, wanted) == 0)
                return 0;
        }
    }
    if (wanted)
        fprintf(stderr, "no target '%s'\n", wanted);
    exit(wanted ? EXIT_FAILURE : EXIT_SUCCESS);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    family->run(member, (fuzz_input){bytes, size});
    return 0;
}
