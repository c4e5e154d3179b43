/* What is the same for all formats of image: choosing a program, and serving as a medium. */
#include "images.h"

#include <stdio.h>

/* ---- As a medium ---- */

typedef struct {
    bt_file_visit *visit;
    void *visitor;
    size_t count;
} listing;

static bool pass_on(void *context, const image_file *file)
{
    listing *l = context;
    return l->visit(l->visitor, file->path, file->size) && ++l->count < MOST_IMAGE_FILES;
}

static void list_medium(void *context, bt_file_visit *visit, void *visitor)
{
    const disk_image *image = context;
    image->format->list(&image->file, pass_on, &(listing){visit, visitor, 0});
}

typedef struct {
    const char *path;
    image_file file; /* has no `entry` until it is found */
    size_t count;
} lookup;

static bool look_up(void *context, const image_file *file)
{
    lookup *l = context;
    if (strcmp(file->path, l->path) == 0)
        l->file = *file;
    return !l->file.entry && ++l->count < MOST_IMAGE_FILES;
}

static bool read_medium(void *context, const char *path, uint64_t offset, uint8_t *bytes,
                        size_t count)
{
    const disk_image *image = context;
    lookup l = {.path = path};
    image->format->list(&image->file, look_up, &l);
    return l.file.entry && offset <= l.file.size && count <= l.file.size - offset &&
           !image->format->read(&image->file, &l.file, (size_t)offset, bytes, count);
}

bt_medium bt_image_medium(disk_image *image)
{
    return (bt_medium){image, list_medium, read_medium};
}

/* ---- Choosing the program ---- */

typedef struct {
    const disk_image *image;
    const char *wanted;
    program_ranker *rank;
    program_rank best_rank;
    image_file best;
    size_t rivals; /* that rank as well as `best` */
    size_t programs;
    char names[64]; /* of the programs, as far as they fit in an error */
    bool has_cut_names;
} choice;

static int fold(char c)
{
    return c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c == '\\' ? '/' : c;
}

static bool is_same_name(const char *name, const char *wanted)
{
    while (*name && fold(*name) == fold(*wanted))
        name++, wanted++;
    return !*name && !*wanted;
}

static void note_name(choice *c, const char *name)
{
    static const char more[] = "...";
    size_t used = strlen(c->names);
    if (c->has_cut_names)
        return;
    c->has_cut_names = used + strlen(name) + sizeof ", , " + sizeof more > sizeof c->names;
    snprintf(c->names + used, sizeof c->names - used, "%s%.56s", used ? ", " : "",
             c->has_cut_names ? more : name);
}

/* A whole path is a better match than the name at its end. */
static program_rank rank_by_name(const char *path, const char *wanted, program_rank rank)
{
    const char *slash = strrchr(path, '/');
    if (is_same_name(path, wanted))
        return rank == FIRST_PROGRAM ? rank : PREFERRED_PROGRAM;
    return slash && is_same_name(slash + 1, wanted) ? ANY_PROGRAM : NO_PROGRAM;
}

static bool consider(void *context, const image_file *file)
{
    choice *c = context;
    program_rank rank = c->rank(c->image, file);
    if (rank == NO_PROGRAM)
        return true;
    c->programs++;
    note_name(c, file->path);
    if (c->wanted)
        rank = rank_by_name(file->path, c->wanted, rank);
    c->rivals = rank > c->best_rank ? 0 : c->rivals + (rank == c->best_rank);
    if (rank > c->best_rank) {
        c->best_rank = rank;
        c->best = *file;
    }
    return rank != FIRST_PROGRAM;
}

static bool refuse_choice(file_reader *r, const choice *c)
{
    const bt_file *file = &c->image->file;
    if (c->programs == 0)
        return bt_refuse_file(r, file, "this image holds no program, and no drive is emulated");
    if (c->wanted)
        return bt_refuse_file(r, file, "no one program '%.24s' in this image, which holds %s",
                              c->wanted, c->names);
    return bt_refuse_file(r, file, "this image holds %zu programs; add :NAME, one of %s",
                          c->programs, c->names);
}

bool bt_take_program(file_reader *r, const disk_image *image, const char *wanted,
                     program_ranker *rank, image_file *chosen, bt_file *program)
{
    choice c = {.image = image, .wanted = wanted, .rank = rank};
    image->format->list(&image->file, consider, &c);
    if (c.best_rank == NO_PROGRAM || c.rivals)
        return refuse_choice(r, &c);
    if (c.best.size > image->file.size)
        return bt_refuse_file(r, &image->file,
                              "damaged or truncated: the program is larger than this image");
    uint8_t *bytes = bt_add_buffer(r, c.best.size);
    if (!bytes)
        return false;
    const char *damage = image->format->read(&image->file, &c.best, 0, bytes, c.best.size);
    *chosen = c.best;
    *program = (bt_file){bytes, c.best.size, image->file.name};
    return !damage || bt_refuse_file(r, &image->file, "%s", damage);
}
