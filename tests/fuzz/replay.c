/* Replays the corpus without libFuzzer: each target gets the files of corpus/FAMILY/MEMBER. */
#include "fuzz.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

/* The buffer is of the file's own size, so that a sanitizer sees a read past its end. */
static void replay(const fuzz_family *family, size_t member, const char *path)
{
    puts(path);
    fflush(stdout);
    FILE *stream = fopen(path, "rb");
    REQUIRE(stream && fseek(stream, 0, SEEK_END) == 0);
    size_t size = (size_t)ftell(stream);
    uint8_t *bytes = malloc(size);
    rewind(stream);
    REQUIRE(bytes && fread(bytes, 1, size, stream) == size);
    fclose(stream);
    family->run(member, (fuzz_input){bytes, size});
    free(bytes);
}

int main(void)
{
    for (const fuzz_family *const *family = fuzz_families; *family; family++) {
        for (size_t member = 0; (*family)->member(member); member++) {
            char pattern[4096];
            glob_t found;
            snprintf(pattern, sizeof pattern, SOURCE_DIR "/tests/fuzz/corpus/%s/%s/*",
                     (*family)->name, (*family)->member(member));
            if (glob(pattern, 0, NULL, &found) != 0)
                report_broken("each target has a corpus", pattern, 0);
            for (size_t i = 0; i < found.gl_pathc; i++)
                replay(*family, member, found.gl_pathv[i]);
            globfree(&found);
        }
    }
    return 0;
}
