/* Results as JSON, for scripts and for the report's page. docs/command.md gives the format. */
#ifndef BT_CLI_JSON_REPORT_H
#define BT_CLI_JSON_REPORT_H

#include "recording.h"

#include <jansson.h>

/* What `run` reports. Another command may add to it. */
json_t *json_report(const recording *r);

json_t *explanation_to_json(const bt_explanation *explanation);
json_t *findings_to_json(const bt_analysis *analysis, const bt_symbols *symbols);
json_t *notes_to_json(const bt_analysis *analysis, const bt_symbols *symbols);

/* Prints and frees the report. If it is NULL, for want of memory, it complains. */
bool print_json(json_t *report);

#endif
