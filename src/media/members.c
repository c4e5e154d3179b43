/* Choosing among the files of a disk or tape image. */
#include "images.h"

#include <stdio.h>

static int fold(char c)
{
    return c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c == '\\' ? '/' : c;
}

bool bt_is_member(const char *name, const char *wanted)
{
    while (*name && fold(*name) == fold(*wanted))
        name++, wanted++;
    return !*name && !*wanted;
}

void bt_list_member(member_list *list, const char *name)
{
    static const char more[] = "...";
    size_t used = strlen(list->text);
    if (!list->is_full) {
        list->is_full = used + strlen(name) + sizeof ", , " + sizeof more > sizeof list->text;
        snprintf(list->text + used, sizeof list->text - used, "%s%s", used ? ", " : "",
                 list->is_full ? more : name);
    }
    list->count++;
}

bool bt_refuse_members(unwrapping *u, const member_list *list)
{
    const bt_file *file = &u->setup.program;
    if (list->count == 0)
        return bt_refuse(u->order, file, "this image holds no program, and no drive is emulated");
    if (u->setup.member)
        return bt_refuse(u->order, file, "no one program '%.24s' in this image, which holds %s",
                         u->setup.member, list->text);
    return bt_refuse(u->order, file, "this image holds %zu programs; add :NAME, one of %s",
                     list->count, list->text);
}
