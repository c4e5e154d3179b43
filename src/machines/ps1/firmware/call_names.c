/* The names of the kernel's calls that the stand-in lacks, as Sony's libraries have them. */
#include "../ps1.h"

/* clang-format off */
static const char *const a_names[] = {
    "open", "lseek", "read", [0x04] = "close", "ioctl", [0x07] = "isatty", "getc", "putc", "todigit",
    "atof", "strtoul", "strtol", [0x10] = "atoi", "atol", "atob", [0x15] = "strcat", "strncat",
    [0x18] = "strncmp", [0x1A] = "strncpy", [0x1C] = "index", "rindex", "strchr", "strrchr",
    "strpbrk", "strspn", "strcspn", "strtok", "strstr", "toupper", "tolower", [0x29] = "bcmp",
    [0x2C] = "memmove", "memcmp", "memchr", [0x31] = "qsort", "strtod", "malloc", "free", "lsearch",
    "bsearch", "calloc", "realloc", [0x3B] = "getchar", [0x3D] = "gets", [0x41] = "LoadTest", "Load",
    "Exec", [0x45] = "init_a0_b0_c0_vectors", "GPU_dw", "gpu_send_dma", [0x4A] = "GPU_cwp",
    "send_gpu_linked_list", "gpu_abort_dma", [0x4E] = "gpu_sync", [0x51] = "LoadExec", "GetSysSp",
    [0x54] = "_96_init", "_bu_init", [0x70] = "_bu_init", "_96_init", [0x9C] = "SetConf", "GetConf",
    [0x9F] = "SetMem", "_boot", "SystemError", [0xAB] = "_card_info", "_card_load", "_card_auto",
    [0xB4] = "GetSystemInfo"};

static const char *const b_names[] = {
    "alloc_kernel_memory", "free_kernel_memory", [0x0E] = "OpenTh", "CloseTh", "ChangeTh",
    [0x15] = "PAD_init", "PAD_dr", [0x32] = "open", "lseek", "read", [0x36] = "close", "ioctl",
    [0x39] = "isatty", "getc", "putc", "getchar", [0x3E] = "gets", [0x40] = "cd", "format",
    "firstfile", "nextfile", "rename", "erase", "undelete", "AddDrv", "DelDrv",
    "PrintInstalledDevices", "InitCARD", "StartCARD", "StopCARD", "_card_info_subfunc",
    "_card_write", "_card_read", "_new_card", "Krom2RawAdd", [0x54] = "_get_errno", "_get_error",
    [0x58] = "_card_chan", [0x5C] = "_card_status", "_card_wait"};

static const char *const c_names[] = {
    "EnqueueTimerAndVblankIrqs", "EnqueueSyscallHandler", [0x04] = "get_free_EvCB_slot",
    "get_free_TCB_slot", "ExceptionHandler", "InstallExceptionHandlers", "SysInitMemory",
    "SysInitKernelVariables", [0x0C] = "InitDefInt", "SetIrqAutoAck", [0x12] = "InstallDevices",
    "FlushStdInOutPut", [0x1C] = "AdjustA0Table"};
/* clang-format on */

const char *bt_ps1_call_name(uint32_t table, uint32_t number)
{
    return table == 0xA0   ? NAME_IN(a_names, number, "function")
           : table == 0xB0 ? NAME_IN(b_names, number, "function")
                           : NAME_IN(c_names, number, "function");
}
