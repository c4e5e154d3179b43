/* Every instruction. Include this after defining `struct execution`. */
#include "arithmetic.h"
#include "bits.h"
#include "flow.h"
#include "move.h"
#include "multiply.h"
#include "shift.h"
#include "system.h"
