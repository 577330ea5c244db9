// What the columns of a packing hold, from their names.
#pragma once

#include "sim/scene/read/packing.h"
#include "support/table.h"

typedef enum {
    FORM_PLAIN,
    FORM_UNWRAPPED, // a dump's coordinate, which may lie whole periods outside the box
    FORM_SCALED,    // a dump's coordinate from 0 to 1
    FORM_SHAPE,     // `shapex`: a semi-axis in LIGGGHTS, and a whole axis in LAMMPS
} column_form;

typedef struct {
    bool present;
    int quantity, cell;
    column_form form;
    double factor; // to SI units, and from a diameter to a radius
    double unit;   // the first part of that, or 0 if the file gives no unit
    int rank;      // of two columns for one quantity, the lower counts
    char name[48];
} packing_column;

enum { MOST_RIVALS = 16 };

typedef struct {
    int width;                           // the number of all columns, known or not
    packing_column of[GRAIN_QUANTITIES]; // the column that counts
    packing_column rivals[MOST_RIVALS];  // further ones for the same quantities
    int rival_count;
} packing_columns;

// Whether the names include those of all three coordinates.
bool columns_give_positions(const char *const *names, int count);

// The table gives the place for a message.
bool columns_from_names(const table_reader *t, const char *const *names, int count,
                        packing_columns *columns, failure *error);

// The column that is read from this cell, or NULL.
const packing_column *columns_at(const packing_columns *columns, int cell);

// For a name that is not read: words for the quantity that it seems to hold, unless that is known
// from other columns or does not matter. Otherwise NULL.
const char *columns_resemblance(const packing_columns *columns, const char *name, bool oriented);

// Whether the line that was split last has a unit of length below each of x, y and z.
bool columns_have_units(const table_reader *t, const packing_columns *columns);

// Applies the units of such a line.
bool columns_take_units(const table_reader *t, packing_columns *columns, failure *error);
