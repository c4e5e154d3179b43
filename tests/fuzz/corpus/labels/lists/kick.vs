al C:d020 .border
al C:802 .music
al C:802 .loop
al C:801 .start
al C:807 .irq
al C:809 .done
break 80a 
