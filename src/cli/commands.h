/* The commands. Each returns the exit status. */
#ifndef BT_CLI_COMMANDS_H
#define BT_CLI_COMMANDS_H

#include "job.h"

int run_command(const job *j);
int explain_command(const job *j);
int check_command(const job *j);
int sweep_command(const job *j);
int merge_command(int count, char **words);

#endif
