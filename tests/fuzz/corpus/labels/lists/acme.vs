
al C:d020 .border

al C:0807 .irq
al C:0801 .start
