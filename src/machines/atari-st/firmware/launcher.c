/* Starts a program under a user's TOS, and shows it the files beside it as a disk. This is the
 * host's side of the cartridge in launcher.s. */
#include "../../../media/fat_volume.h"
#include "../st.h"

#include <stdio.h>
#include <string.h>

#include "launcher.inc"

enum { CARTRIDGE_BYTES = LAUNCHER_END - LAUNCHER_CARTRIDGE, MOST_BOOT_SECONDS = 30 };

_Static_assert(LAUNCHER_FOLDER_END - LAUNCHER_FOLDER >= IMAGE_PATH_BYTES, "any folder fits");

struct st_launcher {
    uint8_t *cartridge;
    fat_volume *disk;
    const bt_medium *medium;
};

static uint8_t *variable(const st_launcher *launcher, uint32_t address)
{
    return launcher->cartridge + (address - LAUNCHER_CARTRIDGE);
}

/* ---- The disk ---- */

/* TOS learns a disk's layout from these nine words, its BIOS parameter block. */
static void mount(const host_call *call)
{
    enum { HAS_16_BIT_FAT = 1 };
    const st_launcher *launcher = call->machine;
    const uint32_t bpb[] = {FAT_SECTOR_BYTES,
                            VOLUME_CLUSTER_SECTORS,
                            VOLUME_CLUSTER_SECTORS * FAT_SECTOR_BYTES,
                            VOLUME_ROOT_SECTORS,
                            VOLUME_FAT_SECTORS,
                            VOLUME_FAT + VOLUME_FAT_SECTORS,
                            VOLUME_DATA,
                            bt_mount_volume(launcher->disk, launcher->medium),
                            HAS_16_BIT_FAT};
    for (size_t i = 0; i < sizeof bpb / sizeof bpb[0]; i++)
        store_big_endian(variable(launcher, LAUNCHER_BPB) + 2 * i, 2, bpb[i]);
}

static void read_sector(const host_call *call)
{
    const st_launcher *launcher = call->machine;
    char message[BT_ERROR_BYTES];
    bt_mount_volume(launcher->disk, launcher->medium);
    const volume_file *file =
        bt_read_volume(launcher->disk, launcher->medium, (uint16_t)call->value,
                       variable(launcher, LAUNCHER_SECTOR));
    if (!file)
        return;
    snprintf(message, sizeof message, "the program reads %.100s, which %s", file->path,
             launcher->medium ? "is damaged, changed or gone"
                              : "a state does not hold; give the program's file as well");
    bt_board_stop(call->board, BT_CRASHED, message);
}

static void write_sector(const host_call *call)
{
    const st_launcher *launcher = call->machine;
    bt_mount_volume(launcher->disk, launcher->medium);
    *variable(launcher, LAUNCHER_HAS_FAILED) = !bt_write_volume(
        launcher->disk, (uint16_t)call->value, variable(launcher, LAUNCHER_SECTOR));
}

/* ---- The cartridge ---- */

st_launcher *bt_st_add_launcher(machine_order *order)
{
    static const host_request requests[] = {{LAUNCHER_HOST_MOUNT, mount},
                                            {LAUNCHER_HOST_READ, read_sector},
                                            {LAUNCHER_HOST_WRITE, write_sector},
                                            {0}};
    static const host_port port = {"TOS", 6, requests, LAUNCHER_HOST_WRITE + 1, BT_TAP_WRITTEN, 0};
    bt_board *board = order->board;
    bt_memory_id cartridge = bt_board_add_named_memory(board, "launcher", CARTRIDGE_BYTES);
    bt_memory_id disk = bt_board_add_named_memory(board, "disk", sizeof(fat_volume));
    st_launcher *launcher = bt_board_allocate(board, sizeof *launcher);
    if (!launcher)
        return NULL;
    *launcher = (st_launcher){bt_board_memory(board, cartridge),
                              (fat_volume *)bt_board_memory(board, disk), bt_attach_medium(order)};
    memcpy(launcher->cartridge, launcher_image, sizeof launcher_image);
    bt_board_map_memory(
        board, cartridge,
        &(bt_region){LAUNCHER_CARTRIDGE, LAUNCHER_VARIABLES - 1, .flags = BT_READ_ONLY});
    bt_board_map_memory(board, cartridge,
                        &(bt_region){LAUNCHER_VARIABLES, LAUNCHER_END - 1,
                                     .offset = LAUNCHER_VARIABLES - LAUNCHER_CARTRIDGE});
    bt_board_map_nothing(board, &(bt_region){requests[0].address, port.last_address,
                                             .flags = BT_WRITE_ONLY | BT_SUPERVISOR_ONLY});
    bt_add_host_port(board, &port, launcher);
    bt_st_add_host_port(board);
    if (!order->resumes)
        order->cartridge_bytes = CARTRIDGE_BYTES;
    return launcher;
}

/* A program from a disk image is on A:, and any other on C:. It starts in its own folder; but TOS
 * starts what is in AUTO from the root. */
static void choose_folder(const machine_order *order, const st_launcher *launcher)
{
    enum { DRIVE_A, DRIVE_C = 2 };
    const char *path = order->member.path;
    const char *slash = bt_st_is_in_auto_folder(path) ? NULL : strrchr(path, '/');
    uint8_t *folder = variable(launcher, LAUNCHER_FOLDER);
    store_big_endian(variable(launcher, LAUNCHER_DRIVE), 2,
                     order->image.format ? DRIVE_A : DRIVE_C);
    for (; slash && path < slash; path++)
        *folder++ = *path == '/' ? '\\' : (uint8_t)*path;
}

/* Returns the basepage that TOS has made for the program, or 0 if it makes none. */
static uint32_t boot(bt_board *board, const st_launcher *launcher)
{
    const uint8_t *basepage = variable(launcher, LAUNCHER_BASEPAGE);
    bt_time limit = (bt_time)MOST_BOOT_SECONDS * bt_board_configuration(board)->ticks_per_second;
    while (!load_big_endian(basepage, 4) && bt_board_time(board) < limit &&
           bt_board_run(board, limit, bt_board_frames(board) + 1) == BT_RUNNING)
        continue;
    /* That frame may have ended between the two halves of the long's write. */
    bt_board_run(board, BT_NEVER, bt_board_frames(board) + 1);
    return load_big_endian(basepage, 4);
}

bool bt_st_launch(machine_order *order, const st_machine *st, const st_launcher *launcher)
{
    choose_folder(order, launcher);
    uint32_t basepage = boot(st->board, launcher);
    if (basepage == 0)
        return bt_refuse_boot(order, "it does not start a cartridge within 30 seconds");
    bool is_in_ram = basepage <= st->ram_bytes - ST_BASEPAGE_BYTES;
    uint32_t end = is_in_ram ? load_big_endian(st->ram + basepage + 4, 4) : 0;
    if (end > st->ram_bytes || end < basepage || end - basepage <= ST_BASEPAGE_BYTES)
        return bt_refuse_boot(order, "its Pexec gives no memory for a program");
    uint32_t text = basepage + ST_BASEPAGE_BYTES;
    memset(st->ram + text, 0, end - text);
    if (!bt_st_place_program(order, text, end, &text) ||
        !bt_st_load_program(order, st->ram, basepage, text, end))
        return false;
    *variable(launcher, LAUNCHER_IS_LOADED) = 1;
    if (!bt_run_to_address(st->board, text, 1))
        return bt_refuse_boot(order, "its Pexec does not start the program");
    if (!bt_end_boot(order))
        return false;
    if (order->setup->has_start_address && order->setup->start_address != text)
        bt_board_set_cpu(st->board, "pc", order->setup->start_address);
    return true;
}
