/* Where a guest crashed or waits for ever, as text and as JSON. */
#ifndef BT_CLI_STOP_REPORT_H
#define BT_CLI_STOP_REPORT_H

#include "job.h"

#include <jansson.h>

void print_stop(const job *j, const bt_stop *stop);
json_t *stop_to_json(const job *j, const bt_stop *stop);

#endif
