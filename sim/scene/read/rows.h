// What the readers of the formats share: a header, and rows of grains below it.
#pragma once

#include "sim/scene/read/columns.h"

typedef struct {
    table_reader table;
    const packing_request *request;
    packing_columns columns;
    int header_line;
    int times, time_line; // how many times or snapshots have begun, and where the last did
    char *time;           // the last row's cell of that name
    int most_rows;        // of any one time
    bool rival_differs, has_empty_constant; // each is warned of once
    packing *found;
    failure *error;
} packing_reader;

// The formats: plain_table.c, lammps_dump.c and lammps_data.c.
bool read_plain_table(packing_reader *r);
bool read_lammps_dump(packing_reader *r);
bool read_lammps_data(packing_reader *r);

static inline const char *const *cells_of(const packing_reader *r) {
    return (const char *const *)r->table.cells;
}

// The length of a list that ends with NULL.
int count_names(const char *const *names);

// Starts afresh with these columns.
bool rows_take_header(packing_reader *r, const char *const *names, int count);

// Before the first row: makes room for quantities that are filled in later, and are 0 until then.
void rows_reserve(packing_reader *r, int first_quantity, int count);

// Adds the grain of the line that was fetched last.
bool rows_take(packing_reader *r, const char *line);

// Checks what only the whole file shows.
bool rows_finish(packing_reader *r);

void rows_warn(packing_reader *r, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Frees all but the packing and the text.
void rows_release(packing_reader *r);

// row_checks.c: warnings about the header, and about the units and labels of the finished rows.
void warn_of_unread_columns(packing_reader *r, const char *const *names, int count);
void warn_of_mixed_units(packing_reader *r);
void warn_of_labels(packing_reader *r);

// A grain's number in the file, and its place among the rows.
typedef struct {
    double id;
    int grain;
} numbered_grain;

// Sorted by id and then by place. The caller frees them.
numbered_grain *grains_by_id(const packing *p);
