al 801 .start
al 807 .irq
al 802 .music
al 802 .music:loop
