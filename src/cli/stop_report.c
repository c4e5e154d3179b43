#include "stop_report.h"

#include <inttypes.h>
#include <string.h>

static int register_digits(const job *j, const char *name)
{
    const char *cpu = bt_board_cpu_name(j->board);
    if (strcmp(cpu, "6502") == 0)
        return strcmp(name, "pc") == 0 ? 4 : 2;
    return strcmp(cpu, "68000") == 0 && strcmp(name, "sr") == 0 ? 4 : 8;
}

/* They stand in columns, four to a line, unless they all fit on one. */
static void print_registers(const job *j, const bt_stop *stop)
{
    enum { PER_LINE = 4, MOST_ON_ONE_LINE = 8 };
    bool is_one_line = !bt_board_cpu_register(j->board, MOST_ON_ONE_LINE);
    const char *name;
    for (size_t i = 0; (name = bt_board_cpu_register(j->board, i)); i++) {
        printf("  %*s $%0*" PRIX32, is_one_line ? 0 : 5, name, register_digits(j, name),
               stop->registers[i]);
        if (!bt_board_cpu_register(j->board, i + 1) || (!is_one_line && (i + 1) % PER_LINE == 0))
            putchar('\n');
    }
}

static void print_instructions(const job *j, const bt_stop *stop)
{
    char places[BT_LAST_INSTRUCTIONS][BT_PLACE_BYTES];
    size_t width = 0;
    for (size_t i = 0; i < stop->instruction_count; i++) {
        const bt_past_instruction *each = &stop->instructions[i];
        bt_symbols_describe(each->is_firmware ? NULL : j->symbols, each->address, places[i]);
        width = larger(width, strlen(places[i]));
    }
    for (size_t i = 0; i < stop->instruction_count; i++) {
        const bt_past_instruction *each = &stop->instructions[i];
        if (*each->interrupt)
            printf("  (%s is taken)\n", each->interrupt);
        printf("  %-*s  ", (int)width, places[i]);
        if (each->is_firmware)
            printf("(firmware: %" PRIu32 " instruction%s)\n", each->count,
                   each->count == 1 ? "" : "s");
        else if (each->count > 1)
            printf("%s  (%" PRIu32 " of these in a row)\n", each->text, each->count);
        else
            puts(each->text);
    }
}

void print_stop(const job *j, const bt_stop *stop)
{
    if (stop->instruction_count) {
        puts(stop->waits ? "\nThe program waits for ever in this loop:"
                         : "\nThe last instructions before the stop:");
        print_instructions(j, stop);
    }
    puts(!stop->instruction_count ? "\nThe registers at the stop:"
         : stop->instructions[stop->instruction_count - 1].is_firmware
             ? "The registers, as the program's last instruction found them:"
             : "The registers, as the last of these found them:");
    print_registers(j, stop);
    if (stop->unmodelled && !stop->waits)
        printf("$%" PRIX32 " is %s, and %s is not modelled.\n", stop->unmodelled_address,
               stop->unmodelled->name, stop->unmodelled->part);
}

static json_t *instruction_to_json(const job *j, const bt_past_instruction *each)
{
    char name[BT_PLACE_BYTES];
    bt_symbols_name(each->is_firmware ? NULL : j->symbols, each->address, name);
    return json_pack("{s:I, s:s?, s:s, s:I, s:b, s:s?}", "address", (json_int_t)each->address,
                     "name", *name ? name : NULL, "text", each->text, "count",
                     (json_int_t)each->count, "firmware", each->is_firmware, "interrupt",
                     *each->interrupt ? each->interrupt : NULL);
}

json_t *stop_to_json(const job *j, const bt_stop *stop)
{
    json_t *registers = json_object();
    const char *name;
    for (size_t i = 0; (name = bt_board_cpu_register(j->board, i)); i++)
        json_object_set_new(registers, name, json_integer(stop->registers[i]));
    json_t *instructions = json_array();
    for (size_t i = 0; i < stop->instruction_count; i++)
        json_array_append_new(instructions, instruction_to_json(j, &stop->instructions[i]));
    const bt_unmodelled *u = stop->unmodelled;
    json_t *unmodelled = u ? json_pack("{s:s, s:s, s:I}", "part", u->part, "register", u->name,
                                       "address", (json_int_t)stop->unmodelled_address)
                           : NULL;
    return json_pack("{s:b, s:o?, s:o, s:o}", "waits", stop->waits, "unmodelled", unmodelled,
                     "registers", registers, "instructions", instructions);
}
