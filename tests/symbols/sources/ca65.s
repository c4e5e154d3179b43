border = $d020
inside = $0808
	.export start, irq, border, inside, a_label_too_long_for_its_column
	.macro load
	lda #1
	.endmacro
start:	sei
@loop:	inc border
	bne @loop
	.proc irq
	load
done:	rti
	.endproc
a_label_too_long_for_its_column:
	rts
