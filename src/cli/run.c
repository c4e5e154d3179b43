/* `beamtick run`: where each source's interrupts started. */
#include "commands.h"
#include "json_report.h"
#include "text_report.h"

int run_command(const job *j)
{
    recording *r = record_run(j, NULL, NULL);
    bool is_printed = r && (!j->arguments.json || print_json(json_report(r)));
    if (r && !j->arguments.json)
        print_text_report(r);
    close_recording(r);
    return is_printed ? guest_status(j) : EXIT_BAD_INPUT;
}
