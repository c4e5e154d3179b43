; as.asm-Include File for Assembler Program
start equ $0
vbl equ $A
COLOUR0 equ $FFFF8240
; Ende Include File for Assembler Program
