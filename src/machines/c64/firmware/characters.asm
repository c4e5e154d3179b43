; The stand-in's characters. Each is drawn on a grid of 3 by 5, as an octal digit for each row.

WIDE_ROWS = [$00, $06, $18, $1e, $60, $66, $78, $7e]

glyphs  .macro list
        .for digits in \list
        .for grid_row in [0, 1, 1, 2, 3, 3, 4]
        .byte WIDE_ROWS[digits[grid_row] - '0']
        .next
        .byte 0
        .next
        .endm

CAPITALS = ["25755", "65656", "34443", "65556", "74647", "74644", "34553", "55755", "72227", "11152", "55655", "44447", "57755", "65555", "25552", "65644", "25573", "65655", "34216", "72222", "55557", "55552", "55775", "55255", "55222", "71247"]
SMALL = ["03553", "46556", "03443", "13553", "02743", "12722", "35316", "46555", "20222", "10116", "45665", "62227", "07755", "06555", "02552", "06564", "03531", "05644", "03636", "27223", "05553", "05552", "05577", "05225", "55316", "07367"]
SIGNS = ["64446", "32727", "31113", "27222", "02720", "00000", "22202", "55000", "57575", "36236", "51245", "24253", "22000", "12221", "42224", "52500", "02720", "00024", "00700", "00002", "11244"]
DIGITS = ["75557", "26227", "61247", "61216", "55711", "74616", "34757", "71222", "75757", "75716", "02020", "02024", "12421", "07070", "42124", "61202"]

; Banking tests tell this ROM from RAM by the first rows of the at sign, the spaces and the bar.
half_set .macro letters
        .byte $3c, $66, $6e, $6e, $4c, $40, $3e, $00
        #glyphs \letters
        #glyphs SIGNS
        #glyphs DIGITS
        .byte 0, 0, 0, $ff, $ff, 0, 0, 0
        .endm

; These stand for all other graphics.
chequers .macro count
        .fill 8 * \count, [$aa, $55]
        .endm

        * = $d000
        #half_set CAPITALS
        #chequers 31
        .fill 8, 0              ; shifted space
        #chequers 31

        * = $d800
        #half_set SMALL
        #glyphs CAPITALS
        #chequers 5
        .fill 8, 0
        #chequers 31
