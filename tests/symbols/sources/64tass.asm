border = $d020
text = "a=b"
list = [1,2]
bits = %101
inside := $0808
	* = 2049
start	sei
music	.block
loop	inc border
	bne loop
	.bend
irq	lda #1
	rti
