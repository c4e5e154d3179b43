/* Where the public test data is, which the repository does not hold. */
#ifndef BT_PUBLIC_DATA_H
#define BT_PUBLIC_DATA_H

#include <stdio.h>
#include <stdlib.h>

/* $BEAMTICK_TESTDATA/`name`, in a buffer that the next call overwrites. */
static inline const char *public_data_path(const char *name)
{
    static char path[2048];
    const char *folder = getenv("BEAMTICK_TESTDATA");
    snprintf(path, sizeof path, "%s/%s", folder ? folder : SOURCE_DIR "/../shared", name);
    return path;
}

#endif
