/* Lets firmware boot unseen, on the board that the program is to run on. */
#include "maker.h"

bool bt_run_to_address(bt_board *board, uint32_t address, unsigned seconds)
{
    bt_time limit = (bt_time)seconds * bt_board_configuration(board)->ticks_per_second;
    bt_board_set_breakpoint(board, address, 1, BT_ON_EXECUTE);
    bt_board_run(board, bt_board_time(board) + limit, BT_NEVER);
    bool has_arrived = bt_board_paused(board).why == BT_ON_EXECUTE;
    bt_board_set_breakpoint(board, address, 1, 0);
    return has_arrived;
}

bool bt_refuse_boot(machine_order *order, const char *reason)
{
    bool has_stopped = bt_board_status(order->board) != BT_RUNNING;
    return bt_refuse(order, &order->setup->firmware, "it does not boot: %s",
                     has_stopped ? bt_board_message(order->board) : reason);
}

bool bt_end_boot(machine_order *order)
{
    return bt_board_restart_clock(order->board) ||
           bt_refuse_boot(order, "the program's first instruction cannot start");
}
