/* Media: all the files of a disk or tape image, read through the FAT volume that is made of them;
 * and a volume that a saved state has filled with any bytes. */
#include "../../src/media/fat_volume.h"
#include "../../src/media/images.h"
#include "fuzz.h"

#include <stdlib.h>

static void read_and_write(fat_volume *volume, const bt_medium *medium)
{
    enum { SECTORS = VOLUME_DATA + 200 };
    uint8_t bytes[FAT_SECTOR_BYTES];
    uint8_t again[FAT_SECTOR_BYTES];
    bt_mount_volume(volume, medium);
    for (unsigned sector = 0; sector < SECTORS; sector++) {
        bt_read_volume(volume, medium, sector, bytes);
        bytes[0]++;
        if (bt_write_volume(volume, sector, bytes))
            REQUIRE(!bt_read_volume(volume, medium, sector, again) &&
                    memcmp(bytes, again, sizeof bytes) == 0);
    }
}

/* As for file/c64, the last byte may say that an input is a .d64 from its directory's track on. */
static void try_image(fat_volume *volume, fuzz_input input)
{
    enum { DIRECTORY_AT = 0x16500, D64_BYTES = 174848 };
    static const image_format *const formats[] = {&bt_msa_format, &bt_st_format, &bt_p00_format,
                                                  &bt_t64_format, &bt_d64_format};
    size_t gap = take_last(&input, 1) % 8 == 4 ? DIRECTORY_AT : 0;
    char error[BT_ERROR_BYTES];
    file_reader reader = {.error = error};
    size_t size = (size_t)larger(gap + input.size, gap ? D64_BYTES : 0);
    uint8_t *bytes = bt_add_buffer(&reader, size);
    REQUIRE(bytes);
    if (input.size)
        memcpy(bytes + gap, input.bytes, input.size);
    for (size_t i = 0; i < COUNT(formats); i++) {
        disk_image image = {formats[i], {bytes, size, NULL}};
        bt_medium medium = bt_image_medium(&image);
        if (formats[i]->recognises(&image.file) &&
            (!formats[i]->open || formats[i]->open(&reader, &image.file)))
            read_and_write(volume, &medium);
    }
    bt_free_buffers(&reader);
}

static void list_nothing(void *context, bt_file_visit *visit, void *visitor)
{
    (void)context, (void)visit, (void)visitor;
}

static bool check_path(void *context, const char *path, uint64_t offset, uint8_t *bytes,
                       size_t count)
{
    (void)context, (void)offset;
    REQUIRE(*path && *path != '/' && !strstr(path, "//") && !strstr(path, "/../") &&
            strncmp(path, "../", 3) != 0 && strlen(path) < VOLUME_PATH_BYTES);
    memset(bytes, 1, count);
    return true;
}

/* An input is the volume's counts, then the places of two sectors, and then its files. */
static void try_state(fat_volume *volume, fuzz_input input)
{
    for (size_t i = 0; i < offsetof(fat_volume, places) + 2 * sizeof volume->places[0]; i++)
        ((uint8_t *)volume)[i] = (uint8_t)take(&input, 1);
    if (input.size)
        memcpy(volume->files, input.bytes, (size_t)smaller(input.size, sizeof volume->files));
    read_and_write(volume, &(bt_medium){NULL, list_nothing, check_path});
}

static void run(size_t member, fuzz_input input)
{
    fat_volume *volume = calloc(1, sizeof *volume);
    REQUIRE(volume);
    (member == 0 ? try_image : try_state)(volume, input);
    free(volume);
}

static const char *member_name(size_t index)
{
    return index == 0 ? "image" : index == 1 ? "volume" : NULL;
}

const fuzz_family medium_family = {"medium", member_name, run};
