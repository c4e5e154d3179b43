/* The host's callbacks, and those that it names in the m68kconf.h that MUSASHI_CNF gives. */
#ifndef BT_MUSASHI_CALLBACKS_H
#define BT_MUSASHI_CALLBACKS_H

#include "m68k.h"

#ifdef MUSASHI_CNF
#include MUSASHI_CNF
#endif

typedef struct {
    int (*acknowledge)(int level);
    void (*reset)(void);
    int (*tas)(void);
    void (*function_code)(unsigned function_code);
    void (*instruction)(unsigned pc);
} callback_set;

/* The value of an option that says so. */
#define NAMES_HANDLER 2

#if M68K_EMULATE_INT_ACK == NAMES_HANDLER
static int configured_acknowledge(int level)
{
    return (int)M68K_INT_ACK_CALLBACK(level);
}
#else
#define configured_acknowledge 0
#endif

#if M68K_EMULATE_RESET == NAMES_HANDLER
static void configured_reset(void)
{
    M68K_RESET_CALLBACK();
}
#else
#define configured_reset 0
#endif

#if M68K_TAS_HAS_CALLBACK == NAMES_HANDLER
static int configured_tas(void)
{
    return M68K_TAS_CALLBACK();
}
#else
#define configured_tas 0
#endif

#if M68K_EMULATE_FC == NAMES_HANDLER
static void configured_function_code(unsigned function_code)
{
    M68K_SET_FC_CALLBACK(function_code);
}
#else
#define configured_function_code 0
#endif

#if M68K_INSTRUCTION_HOOK == NAMES_HANDLER
static void configured_instruction(unsigned pc)
{
    M68K_INSTRUCTION_CALLBACK(pc);
}
#else
#define configured_instruction 0
#endif

static const callback_set configured = {configured_acknowledge, configured_reset, configured_tas,
                                        configured_function_code, configured_instruction};

#endif
