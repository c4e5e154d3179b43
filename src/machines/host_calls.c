/* The host-call device: a tap on a firmware's port, and the messages with which it ends a run. */
#include "host_calls.h"

#include <beamtick/state.h>

#include <stdarg.h>
#include <stdio.h>

enum { CAUSE_BYTES = 100 };

static void on_access(void *context, const bt_access *access)
{
    host_call call = *(const host_call *)context;
    const host_request *request = call.port->requests;
    while (request[1].serve && request[1].address <= access->address)
        request++;
    call.now = access->tick;
    call.value = access->bytes == 2 ? (uint32_t)(int16_t)access->value : access->value;
    request->serve(&call);
}

void bt_add_host_port(bt_board *board, const host_port *port, void *machine)
{
    host_call *common = bt_board_allocate(board, sizeof *common);
    if (!common)
        return;
    *common = (host_call){.port = port, .board = board, .machine = machine};
    uint32_t first = port->requests[0].address;
    bt_board_add_tap(board, &(bt_tap){first, port->last_address - first + 1, port->kinds,
                                      port->banks, on_access, common});
}

uint32_t bt_host_register(const host_call *call, const char *name)
{
    uint32_t value = 0;
    bt_board_get_cpu(call->board, name, &value);
    return value;
}

void bt_host_print(const host_call *call)
{
    bt_board_output(call->board, call->now, (uint8_t)call->value);
}

void bt_host_exit(const host_call *call)
{
    char message[BT_ERROR_BYTES];
    snprintf(message, sizeof message, "the program ended with code %ld",
             (long)(int32_t)call->value);
    bt_board_stop(call->board, BT_EXITED, message);
}

/* A 68000's registers have more bits than its addresses. */
static unsigned long shown_address(const host_call *call, uint32_t address)
{
    return address & UINT32_MAX >> (32 - 4 * call->port->address_digits);
}

void bt_host_lacks(const host_call *call, uint32_t caller, const char *format, ...)
{
    char cause[CAUSE_BYTES];
    char message[BT_ERROR_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    snprintf(message, sizeof message, "the stand-in %s lacks %s, called at $%0*lX; give --firmware",
             call->port->firmware, cause, call->port->address_digits, shown_address(call, caller));
    bt_board_stop(call->board, BT_CRASHED, message);
}

void bt_host_fault(const host_call *call, uint32_t address, const char *format, ...)
{
    char cause[CAUSE_BYTES];
    char message[BT_ERROR_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    snprintf(message, sizeof message, "%s $%0*lX, and the program has no handler for it", cause,
             call->port->address_digits, shown_address(call, address));
    bt_board_stop(call->board, BT_CRASHED, message);
}
