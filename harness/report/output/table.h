// A table is filled row by row, and gains a column whenever a row names a new one.
#pragma once

#include "harness/report/output/numbers.h"

#include <stdio.h>

typedef struct {
    const char *text; // NULL in a cell that holds a number, or nothing
    estimate number;
    unit in;
    const char *shown; // the number as text, kept for the next format that asks
} table_cell;

typedef struct {
    const char *title;
    LIST(table_cell) cells; // may end before the last row
    bool filled, has_numbers, has_intervals;
    unit in; // of its numbers, or UNIT_PLAIN if they differ
} table_column;

typedef struct {
    pool *memory;
    const char *name; // of its files
    const char *title;
    const char *caption;
    LIST(table_column) columns;
    size_t rows;
    const char *kind; // what a section knows it by
} table;

table *table_new(pool *memory, const char *name, const char *title, const char *caption);
void table_row(table *into);

// Each fills a cell of the latest row. A column with no text and no finite number is not shown.
void table_text(table *into, const char *column, const char *text);
void table_estimate(table *into, const char *column, unit in, estimate number);
void table_number(table *into, const char *column, unit in, double number);

table_cell table_cell_at(const table_column *column, size_t row);

// As people read it: "2.10 ms (2.00–2.30)".
const char *table_cell_text(const table *from, const table_column *column, size_t row);

// CSV holds SI units and fractions, with the ends of an interval in columns of their own.
void table_write_csv(FILE *out, const table *from);
void table_write_markdown(FILE *out, const table *from);
void table_write_latex(FILE *out, const table *from);
void table_write_html(FILE *out, const table *from);
void table_write_terminal(FILE *out, const table *from);
