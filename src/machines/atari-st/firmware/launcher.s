| A cartridge that starts a program under a user's TOS, by TOS's public calls and variables alone.
| It also gives TOS a disk, whose sectors come from the host. launcher.c is the host's side.
| Saved states hold this code, so the variables at its end must stay where they are.

	.include "host_port.s"

| For launcher.c.
	.globl	cartridge,variables,end,basepage,is_loaded,drive,folder,folder_end,has_failed,bpb,sector
	.globl	HOST_MOUNT,HOST_READ,HOST_WRITE

| The requests of the disk.
	.equ	HOST_MOUNT,0xfafff0	| fills bpb
	.equ	HOST_READ,0xfafff2	| a sector's number; fills sector
	.equ	HOST_WRITE,0xfafff4	| likewise; takes sector, and sets has_failed

| TOS's documented variables.
	.equ	bios_vector,0xb4
	.equ	hdv_bpb,0x472
	.equ	hdv_rw,0x476
	.equ	hdv_mediach,0x47e
	.equ	drvbits,0x4c2

	.equ	EWRITF,-10
	.equ	SECTOR_BYTES,512

	.macro	hook vector,code
	move.l	\vector\().w,next_\code
	move.l	#\code,\vector\().w
	.endm

	.macro	gemdos function,bytes
	move.w	#\function,-(sp)
	trap	#1
	lea	2+\bytes(sp),sp
	.endm

	.text
cartridge:
	.long	0xabcdef42
	.long	0			| there is no second application
	.long	start+0x08000000	| TOS calls it once GEMDOS is up, before it boots a disk
	.long	start
	.long	0,0			| its time, date and size
	.ascii	"LAUNCHER.PRG\0\0"

start:	tst.w	is_loaded
	beq.s	1f
	clr.w	HOST_EXIT		| the program has reset the machine
1:	hook	hdv_bpb,get_bpb
	hook	hdv_rw,transfer
	hook	hdv_mediach,has_changed
	hook	bios_vector,bios
	.irp	number,2,3,4,6,7,8	| those for which TOS would draw bombs
	move.l	#unhandled+(\number<<24),4*\number\().w
	.endr
	move.w	drive,d0
	move.l	drvbits.w,d1
	bset	d0,d1
	move.l	d1,drvbits.w
	move.w	d0,-(sp)
	gemdos	0x0e,2			| Dsetdrv
	tst.b	folder
	beq.s	1f
	pea	folder
	gemdos	0x3b,4			| Dsetpath

| Pexec 5 makes a basepage, the host loads the program after it, and Pexec 4 runs that.
1:	pea	nothing(pc)		| the environment
	pea	nothing(pc)		| the command line
	clr.l	-(sp)
	move.w	#5,-(sp)
	gemdos	0x4b,14
	move.l	d0,basepage
1:	tst.w	is_loaded
	beq.s	1b
	clr.l	-(sp)
	move.l	d0,-(sp)
	clr.l	-(sp)
	move.w	#4,-(sp)
	gemdos	0x4b,14
	move.w	d0,HOST_EXIT
nothing:
	.long	0

unhandled:
	report_exception

| All that is printed on the screen passes Bconout. A BIOS call may change a0.
bios:	lea	6(sp),a0
	btst	#5,(sp)
	bne.s	1f
	move.l	usp,a0
1:	cmp.l	#0x00030002,(a0)		| to the console
	beq.s	2f
	cmp.l	#0x00030005,(a0)		| to the raw console
	bne.s	3f
2:	move.w	4(a0),HOST_PRINT
3:	move.l	next_bios,-(sp)
	rts

| ---- The disk ----

| A call for another drive goes on to the routine that was there before.
	.macro	unless_ours argument,code
	move.w	\argument(sp),d0
	cmp.w	drive,d0
	beq.s	9f
	move.l	next_\code,-(sp)
	rts
9:
	.endm

get_bpb:
	unless_ours 4,get_bpb
	clr.w	HOST_MOUNT
	move.l	#bpb,d0
	rts

has_changed:
	unless_ours 4,has_changed
done:	moveq	#0,d0
	rts

| The arguments are the direction, the buffer, the count, the first sector and the drive. The buffer
| may be at an odd address.
transfer:
	unless_ours 14,transfer
	move.l	6(sp),d0
	beq.s	done
	move.l	d0,a0
	movem.w	10(sp),d1-d2
	bra.s	4f
1:	lea	sector,a1
	move.w	#SECTOR_BYTES/8-1,d0
	btst	#0,5(sp)
	bne.s	2f
	move.w	d2,HOST_READ
5:	.rept	8
	move.b	(a1)+,(a0)+
	.endr
	dbra	d0,5b
	bra.s	3f
2:	.rept	8
	move.b	(a0)+,(a1)+
	.endr
	dbra	d0,2b
	move.w	d2,HOST_WRITE
	moveq	#EWRITF,d0
	tst.w	has_failed
	bne.s	6f
3:	addq.w	#1,d2
4:	dbra	d1,1b
	moveq	#0,d0
6:	rts

| ---- Variables. Unlike a real cartridge, this one has RAM. ----

	.set	next,cartridge+0x1000
	.macro	variable name,bytes
	.equ	\name,next
	.set	next,next+\bytes
	.endm

	variable variables,0
	variable sector,SECTOR_BYTES
	variable bpb,18
	variable has_failed,2
	variable drive,2
	variable folder,128		| the program's, if that is not the root
	variable folder_end,0
	variable basepage,4
	variable is_loaded,2
	variable next_get_bpb,4
	variable next_transfer,4
	variable next_has_changed,4
	variable next_bios,4
	variable end,0
