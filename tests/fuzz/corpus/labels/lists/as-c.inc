/* as.asm-Include File for C Program */
#define start 0x0
#define vbl 0xA
#define COLOUR0 0xFFFF8240
/* Ende Include File for C Program */
