/* The forms in which C64 programs circulate. */
#include "c64.h"

/* As with LOAD "*". */
static program_rank rank(const disk_image *image, const image_file *file)
{
    (void)image;
    return file->is_data ? NO_PROGRAM : FIRST_PROGRAM;
}

static const refused_form refused[] = {
    REFUSED_FORM("C64 CARTRIDGE", "a C64 cartridge, which is not modelled; give a .prg"),
    REFUSED_FORM("C64-TAPE-RAW", "a C64 tape's pulses, which need a drive; give a .t64 or a .prg"),
    REFUSED_FORM("GCR-1541", "a .g64 image, which needs a drive; give a .d64 or a .prg"),
    REFUSED_FORM("PSID", "a SID tune, which has no player; give a .prg"),
    REFUSED_FORM("RSID", "a SID tune, which has no player; give a .prg"),
    {0}};

const file_forms bt_c64_forms = {
    .images = {&bt_p00_format, &bt_t64_format, &bt_d64_format}, .rank = rank, .refused = refused};
