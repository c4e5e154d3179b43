/* Images of disks and tapes, as the files that they hold. Contents tell the format, never names. */
#ifndef BT_IMAGES_H
#define BT_IMAGES_H

#include "reading.h"

enum { IMAGE_PATH_BYTES = 128, MOST_IMAGE_FILES = 4096 };

typedef struct {
    char path[IMAGE_PATH_BYTES]; /* in printable ASCII */
    size_t size;
    bool is_data;         /* the directory says that it is no program */
    const uint8_t *entry; /* for the format's own use */
} image_file;

/* Returns false if it wants no more. */
typedef bool image_visit(void *visitor, const image_file *file);

typedef struct {
    bool (*recognises)(const bt_file *image);
    /* Checks the image, and may replace it with an unpacked one. May be NULL. */
    bool (*open)(file_reader *r, bt_file *image);
    /* In the directory's order. Whatever the damage, it ends. */
    void (*list)(const bt_file *image, image_visit *visit, void *visitor);
    /* Copies bytes from within the file's size. Returns NULL, or what is wrong with the image. */
    const char *(*read)(const bt_file *image, const image_file *file, size_t offset, uint8_t *bytes,
                        size_t count);
} image_format;

/* commodore.c and atari_disk.c */
extern const image_format bt_p00_format, bt_t64_format, bt_d64_format, bt_st_format, bt_msa_format;

/* An image that its format has opened. */
typedef struct {
    const image_format *format;
    bt_file file;
} disk_image;

/* The medium lasts as long as `*image` and its bytes. It has the first MOST_IMAGE_FILES files. */
bt_medium bt_image_medium(disk_image *image);

/* How well a file would do as the program, if the user names none. */
typedef enum {
    NO_PROGRAM,
    ANY_PROGRAM,       /* it is taken if it is the only program */
    PREFERRED_PROGRAM, /* it is taken if it is the only one of these */
    FIRST_PROGRAM      /* the first of these is taken */
} program_rank;

typedef program_rank program_ranker(const disk_image *image, const image_file *file);

/* Finds the program that `wanted` names, in any case of letters and with either slash; or if that
 * is NULL the one that ranks best. Then reads it. A refusal lists the programs that there are. */
bool bt_take_program(file_reader *r, const disk_image *image, const char *wanted,
                     program_ranker *rank, image_file *chosen, bt_file *program);

#endif
