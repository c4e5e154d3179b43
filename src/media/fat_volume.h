/* Shows a medium's files as the sectors of a FAT16 disk, which a guest's own system can read and
 * write. The directories, and whatever the guest writes, are kept here. The files' bytes are read
 * from the medium when they are asked for. */
#ifndef BT_FAT_VOLUME_H
#define BT_FAT_VOLUME_H

#include "fat.h"

#include <beamtick/media.h>

/* The disk's layout, in sectors. It has two FATs, and TOS 1.0 can count no more clusters. */
enum {
    VOLUME_CLUSTER_SECTORS = 2,
    VOLUME_MOST_CLUSTERS = 16000,
    VOLUME_FAT = 1,
    VOLUME_FAT_SECTORS = 63,
    VOLUME_ROOT = VOLUME_FAT + 2 * VOLUME_FAT_SECTORS,
    VOLUME_ROOT_SECTORS = 32,
    VOLUME_DATA = VOLUME_ROOT + VOLUME_ROOT_SECTORS,
    VOLUME_MOST_SECTORS = VOLUME_DATA + VOLUME_MOST_CLUSTERS * VOLUME_CLUSTER_SECTORS
};

enum { VOLUME_MOST_FILES = 1024, VOLUME_PATH_BYTES = 122, VOLUME_MOST_KEPT_SECTORS = 2048 };

/* A file of the medium, which lies in clusters that follow each other. */
typedef struct {
    uint8_t first_cluster[2], size[4];
    char path[VOLUME_PATH_BYTES];
} volume_file;

/* It starts as zeros. It is all bytes, with little-endian numbers, so that it can be one of a
 * board's memories. That makes it a part of saved states: its layout is fixed, and any bytes in it
 * must be safe. */
typedef struct {
    uint8_t cluster_count[2], file_count[2], kept_count[2];
    uint8_t places[VOLUME_MOST_SECTORS][2]; /* each sector's place in `kept`, from 1; or 0 */
    volume_file files[VOLUME_MOST_FILES];
    uint8_t kept[VOLUME_MOST_KEPT_SECTORS][FAT_SECTOR_BYTES];
} fat_volume;

/* The first call lists the medium, which may be NULL for an empty disk. Files that do not fit are
 * left out, and 512 KB are left free. Returns the number of clusters. */
unsigned bt_mount_volume(fat_volume *volume, const bt_medium *medium);

/* Returns NULL, or the file that the medium did not give. A sector that holds nothing is zeros. */
const volume_file *bt_read_volume(const fat_volume *volume, const bt_medium *medium,
                                  unsigned sector, uint8_t bytes[FAT_SECTOR_BYTES]);

/* Returns false if there is no such sector, or no room to keep it. */
bool bt_write_volume(fat_volume *volume, unsigned sector, const uint8_t bytes[FAT_SECTOR_BYTES]);

#endif
