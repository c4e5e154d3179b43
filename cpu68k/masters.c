/* Other masters of the bus. The CPU is told when one has the bus, and makes no cycle meanwhile.
 *
 * The fast path cannot be stopped at short notice. So a clock on which a master may take the bus is
 * treated like the end of a run: the CPU stops exactly there, and bt_m68k_run then takes it on. */
#include "refresh.h"

static void give_bus_away(bt_m68k *cpu, bt_time from, bt_time until)
{
    from = bt_later(from, cpu->bus_returns);
    if (until <= from)
        return;
    cpu->bus_returns = until;
    cpu->plain_until = 0;
    bt_m68k_pause_refresh(cpu, from, until);
}

void bt_m68k_find_master_stop(bt_m68k *cpu)
{
    cpu->master_stop =
        bt_earlier(cpu->bus_sync_at, cpu->coming_master.until ? cpu->coming_master.from : BT_NEVER);
    bt_m68k_run_until(cpu, cpu->run_ends);
}

void bt_m68k_yield_bus(bt_m68k *cpu, bt_time from, bt_time until)
{
    if (cpu->host_call == IN_CYCLE || from <= cpu->clock) {
        give_bus_away(cpu, from, until);
    } else if (until > from) {
        if (!cpu->coming_master.until || from < cpu->coming_master.from)
            cpu->coming_master.from = from;
        cpu->coming_master.until = bt_later(cpu->coming_master.until, until);
        bt_m68k_find_master_stop(cpu);
    }
}

bt_time bt_m68k_bus_free(const bt_m68k *cpu)
{
    return cpu->cycle_ends;
}

void bt_m68k_sync_bus_at(bt_m68k *cpu, bt_time clock)
{
    cpu->bus_sync_at = cpu->config.sync ? clock : BT_NEVER;
    bt_m68k_find_master_stop(cpu);
}

bool bt_m68k_attend_to_masters(bt_m68k *cpu)
{
    bt_time sync_clock = cpu->bus_sync_at;
    if (cpu->coming_master.until && cpu->clock >= cpu->coming_master.from) {
        give_bus_away(cpu, cpu->coming_master.from, cpu->coming_master.until);
        cpu->coming_master.from = cpu->coming_master.until = 0;
    } else if (sync_clock <= cpu->clock && sync_clock < cpu->run_ends) {
        cpu->bus_sync_at = BT_NEVER;
        cpu->config.sync(cpu->config.context, sync_clock);
        cpu->bus_sync_at = bt_later(cpu->bus_sync_at, sync_clock + 1);
    } else {
        return false;
    }
    bt_m68k_find_master_stop(cpu);
    return true;
}
