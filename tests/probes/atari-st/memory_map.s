| Which addresses answer, and what some registers read as.
	.include "common.inc"
	.macro	faults name,want,op:vararg
	move.l	#1f,8.w
	move.l	sp,a6
	moveq	#1,d0
	\op
	moveq	#0,d0
1:	move.l	a6,sp
	putb	\name,d0,\want
	.endm

main:	faults	read_reset_vectors,0,tst.l 4.w
	faults	write_address_6,1,move.w d3,6.w
	faults	read_unfitted_ram,0,tst.w 0x3ffffe
	faults	write_unfitted_ram,0,move.w d3,0x3ffffe
	faults	read_f9fffe,1,tst.w 0xf9fffe
	faults	read_cartridge,0,tst.w 0xfbfffe
	faults	write_cartridge,1,move.w d3,0xfbfffe
	faults	read_ff0000,1,tst.w 0xff0000
	faults	read_memory_setup,0,tst.b 0xffff8001.w
	faults	read_ff8200,1,tst.b 0xffff8200.w
	faults	read_ff820d,0,tst.b 0xffff820d.w
	faults	read_ff8211,1,tst.b 0xffff8211.w
	faults	read_ff827e,0,tst.w 0xffff827e.w
	faults	read_ff8280,1,tst.w 0xffff8280.w
	faults	read_disk_status,0,tst.w 0xffff8606.w
	faults	read_ym_mirror,0,tst.b 0xffff88fc.w
	faults	read_blitter,1,tst.w 0xffff8a00.w
	faults	read_mfp_word,0,tst.w 0xfffffa00.w
	faults	read_fffa3f,0,tst.b 0xfffffa3f.w
	faults	read_fffa41,1,tst.b 0xfffffa41.w
	faults	read_midi,0,tst.b 0xfffffc04.w

	putb	sync_register,SYNC.w,0xfe
	putb	resolution_register,SHIFT.w,0xfc
	move.b	#8,0xffff8800.w
	move.b	#0x0a,0xffff8802.w
	putb	ym_register,0xffff8800.w,0x0a

	move.b	#0xff,IERA.w
	move.b	#0x07,TACR.w
	move.b	#0x08,AER.w
	reset
	putb	vr_after_reset,VR.w,0
	putb	iera_after_reset,IERA.w,0
	putb	tacr_after_reset,TACR.w,0
	putb	aer_after_reset,AER.w,0
	putb	sync_after_reset,SYNC.w,0xfc
	finish
