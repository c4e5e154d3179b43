/* The FAT file system's directories, which atari_disk.c reads and fat_volume.c writes. */
#ifndef BT_FAT_H
#define BT_FAT_H

enum { FAT_SECTOR_BYTES = 512, FAT_FIRST_CLUSTER = 2 };

/* Where the parts of an entry are. Its name comes first, and numbers are little-endian. */
enum {
    ENTRY_EXTENSION = 8,
    ENTRY_FLAGS = 11,
    ENTRY_DATE = 24,
    ENTRY_CLUSTER = 26,
    ENTRY_SIZE = 28,
    ENTRY_BYTES = 32
};

/* An entry's flags. */
enum { IS_LABEL = 0x08, IS_FOLDER = 0x10 };

#endif
