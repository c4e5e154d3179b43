/* A workload in compiled C, the same for each CPU: it floods a maze, plays Life on it, packs the
 * outcome, and interprets that as a program. All is bytes, and no function has arguments, so that
 * no compiler calls on its library. */
typedef unsigned char byte;

enum { SIDE = 16, UNSEEN = 0xFF, GENERATIONS = 3, CHECKED_ROUND = 4 };

/* Two bytes of checksum after CHECKED_ROUND, then the count of rounds, low byte first. */
extern volatile byte results[6];

void begin(void);
void play_round(void);

static byte cells[256], next[256], queue[256], packed[256];
static byte seed, weyl, sum, sum_of_sums, value, packed_bytes, rounds_to_check;

static byte random_byte(void)
{
    byte mixed = (byte)(seed << 3);
    seed ^= mixed;
    mixed = seed >> 5;
    seed ^= mixed;
    weyl += 37;
    seed += weyl;
    return seed;
}

static void add_value(void)
{
    sum += value;
    sum_of_sums += sum;
}

static void build_maze(void)
{
    byte at = 0;
    do {
        value = random_byte();
        cells[at] = 0;
        if (value < 80)
            cells[at] = 1;
        next[at] = UNSEEN;
    } while (++at);
}

static void flood(void)
{
    static const byte moves[] = {1, SIDE, 256 - 1, 256 - SIDE};
    byte head = 0;
    byte tail = 1;
    byte move;
    queue[0] = next[0] = 0;
    while (head != tail) {
        byte from = queue[head];
        ++head;
        value = next[from];
        ++value;
        add_value();
        for (move = 0; move < 4; ++move) {
            byte to = moves[move];
            to += from;
            if (cells[to] || next[to] != UNSEEN)
                continue;
            next[to] = value;
            queue[tail] = to;
            ++tail;
        }
    }
}

static void live(void)
{
    static const byte around[] = {1,   SIDE - 1,   SIDE,       SIDE + 1,
                                  255, 257 - SIDE, 256 - SIDE, 255 - SIDE};
    byte at = 0;
    byte i;
    do {
        byte neighbours = 0;
        for (i = 0; i < 8; ++i) {
            byte there = around[i];
            there += at;
            if (cells[there])
                ++neighbours;
        }
        value = 0;
        if (neighbours == 3 || (neighbours == 2 && cells[at]))
            value = 1;
        next[at] = value;
    } while (++at);
    do {
        value = next[at];
        cells[at] = value;
    } while (++at);
}

/* The length of each run of like cells. */
static void pack(void)
{
    byte at = 0;
    byte length = 0;
    byte kind = 0;
    packed_bytes = 0;
    do {
        value = cells[at];
        if (value != kind) {
            packed[packed_bytes] = length;
            ++packed_bytes;
            kind = value;
            length = 0;
        }
        ++length;
    } while (++at);
}

static void interpret(void)
{
    byte at;
    byte operand;
    for (at = 0; at < packed_bytes; ++at) {
        switch (packed[at]) {
        case 1:
            value += at;
            break;
        case 2:
            operand = random_byte();
            value ^= operand;
            break;
        case 3:
            queue[value] = sum;
            break;
        case 4:
            value = queue[value];
            break;
        case 5:
            value >>= 1;
            break;
        default:
            value -= sum;
        }
        add_value();
    }
}

void begin(void)
{
    byte at = 0;
    do
        queue[at] = 0;
    while (++at);
    for (at = 0; at < 6; ++at)
        results[at] = 0;
    seed = weyl = sum = sum_of_sums = 0;
    rounds_to_check = CHECKED_ROUND;
}

void play_round(void)
{
    byte generation;
    build_maze();
    flood();
    for (generation = 0; generation != GENERATIONS; ++generation) {
        live();
        pack();
        interpret();
    }
    if (rounds_to_check && !--rounds_to_check) {
        results[0] = sum;
        results[1] = sum_of_sums;
    }
    if (!++results[2] && !++results[3] && !++results[4])
        ++results[5];
}
