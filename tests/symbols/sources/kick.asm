.label border = $d020
	* = $0801
start:	sei
music: {
loop:	inc border
	bne loop
}
irq:	lda #1
.namespace ending {
done:	rti
}
.break
