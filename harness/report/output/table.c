#include "harness/report/output/table.h"

#include <math.h>
#include <string.h>

static const table_cell empty_cell = {.number = {NAN, NAN, NAN}};

table *table_new(pool *memory, const char *name, const char *title, const char *caption) {
    table *made = pool_take(memory, 1, sizeof *made);
    *made = (table){.memory = memory, .name = name, .title = title, .caption = caption};
    return made;
}

void table_row(table *into) {
    into->rows++;
}

// Two columns may share a title, as when an option is named like a figure.
static table_column *open_column(table *into, const char *title) {
    for (size_t i = 0; i < into->columns.count; i++) {
        table_column *column = &into->columns.at[i];
        if (column->cells.count < into->rows && strcmp(column->title, title) == 0) {
            return column;
        }
    }
    APPEND(into->memory, into->columns, (table_column){.title = title});
    return &into->columns.at[into->columns.count - 1];
}

static void put(table *into, const char *title, table_cell cell) {
    table_column *column = open_column(into, title);
    while (column->cells.count + 1 < into->rows) {
        APPEND(into->memory, column->cells, empty_cell);
    }
    APPEND(into->memory, column->cells, cell);
    if (isfinite(cell.number.value)) {
        column->in = column->has_numbers && column->in != cell.in ? UNIT_PLAIN : cell.in;
        column->has_numbers = true;
        column->has_intervals |= estimate_has_interval(cell.number);
    }
    column->filled |= column->has_numbers || (cell.text && *cell.text);
}

void table_text(table *into, const char *column, const char *text) {
    put(into, column, (table_cell){.text = text, .number = empty_cell.number});
}

void table_estimate(table *into, const char *column, unit in, estimate number) {
    put(into, column,
        isfinite(number.value) ? (table_cell){.number = number, .in = in} : empty_cell);
}

void table_number(table *into, const char *column, unit in, double number) {
    table_estimate(into, column, in, estimate_bare(number));
}

table_cell table_cell_at(const table_column *column, size_t row) {
    return row < column->cells.count ? column->cells.at[row] : empty_cell;
}

const char *table_cell_text(const table *from, const table_column *column, size_t row) {
    if (row >= column->cells.count) {
        return "";
    }
    table_cell *cell = &column->cells.at[row];
    if (!cell->text && !cell->shown) {
        cell->shown = estimate_in(from->memory, cell->number, cell->in);
    }
    return cell->text ? cell->text : cell->shown;
}
