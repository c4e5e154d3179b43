/* Prints the checksum that work.c must come to. */
#include <stdio.h>

volatile unsigned char results[6];

void begin(void);
void play_round(void);

int main(void)
{
    begin();
    while (!results[3])
        play_round();
    printf("%d %d\n", results[0], results[1]);
    return 0;
}
