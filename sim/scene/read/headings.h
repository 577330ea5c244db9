// The heading of a column, such as "Pos X [mm]" or "x_mm", and the units that it may have.
#pragma once

#include "sim/scene/read/packing.h"

#include <stddef.h>

// In lower case. The word has only letters and digits.
typedef struct {
    char word[32], unit[32];
} heading;

// With the unit in brackets or after a slash. An index in brackets, as in v[0], joins the word.
heading heading_of(const char *name);

// With a unit that follows an underscore or a space. The unit is empty if the name ends in none.
heading heading_with_suffix(const char *name);

// Of a cell that holds only a unit, such as "mm" or "[mm]".
heading heading_of_unit(const char *cell);

// What takes the quantity to SI units: 1 without a unit, and 0 for a unit that does not suit.
double heading_factor(const heading *h, int quantity);
