// A table with a header, or one whose columns the scene names.
#include "sim/scene/read/rows.h"

#include <string.h>

// What stands above the header or the first row.
typedef struct {
    double count; // a number alone on a line
    int count_line;
    int first_row_line, rows; // of lines that look like grains
    int unit_line;            // of a title that speaks of units
} preamble;

static bool starts_number(const char *cell) {
    return strspn(cell, "0123456789+-.,") > 0;
}

static bool speaks_of_units(const char *title) {
    static const char *const units[] = {"mm", "cm", "\u00b5m", "\u03bcm", "micro", "milli"};
    bool found = false;
    for (size_t u = 0; u < sizeof units / sizeof *units; u++) {
        for (const char *at = strstr(title, units[u]); at; at = strstr(at + 1, units[u])) {
            bool after_in = at - title >= 3 && strncmp(at - 3, "in ", 3) == 0;
            found |= after_in || (at > title && strchr(" =:", at[-1]) && strcasestr(title, "unit"));
        }
    }
    return found;
}

// Yade saves a periodic packing under "##PERIODIC::" and the three lengths of its box.
static void note_yade_box(packing_reader *r) {
    const table_reader *t = &r->table;
    packing_box box = {.line = t->line};
    bool is_box = t->cell_count == 4 && strstr(t->cells[0], "PERIODIC::");
    for (int axis = 0; is_box && axis < 3; axis++) {
        is_box = table_to_number(t->cells[1 + axis], &box.high[axis]);
        box.boundaries[axis] = BOUNDARY_PERIODIC;
    }
    if (is_box) {
        r->found->box = box;
    }
}

// Of the line that was split last. A count, and a box on the line below it, are no grains.
static void note_title(packing_reader *r, const char *line, preamble *above) {
    const table_reader *t = &r->table;
    int numbers = 0;
    double value = 0;
    for (int cell = 0; cell < t->cell_count; cell++) {
        numbers += table_to_number(t->cells[cell], &value);
    }
    bool is_box = above->count_line && t->line == above->count_line + 1 && numbers % 3 == 0;
    note_yade_box(r);
    if (speaks_of_units(line)) {
        above->unit_line = t->line;
    }
    if (line[0] == '#' || line[0] == '%') {
        return;
    }
    if (numbers == 1 && t->cell_count == 1 && !above->count_line) {
        above->count = value;
        above->count_line = t->line;
    } else if (numbers >= 2 && 2 * numbers > t->cell_count && !is_box) {
        above->first_row_line = above->rows++ ? above->first_row_line : t->line;
    }
}

static void warn_of_preamble(packing_reader *r, const preamble *above) {
    if (above->rows > 0) {
        rows_warn(r, above->first_row_line, "%d %s of numbers from here on %s skipped, as %s",
                  above->rows, above->rows == 1 ? "row" : "rows", above->rows == 1 ? "is" : "are",
                  r->request->columns ? "the grains begin with one value for each of `columns`"
                                      : "the header comes later");
    }
    if (above->count_line && above->count != r->found->count && r->request->columns) {
        rows_warn(r, above->count_line, "this line seems to count %.15g grains, but %d are read",
                  above->count, r->found->count);
    }
    if (above->unit_line && r->columns.of[GRAIN_POSITION].unit == 0 && !r->request->scaled) {
        rows_warn(r, above->unit_line,
                  "this line speaks of a unit, but lengths are read in metres: give `scale`, or "
                  "names such as `x [mm]`");
    }
}

static bool read_rows(packing_reader *r, const char *line) {
    for (; line; line = table_next_line(&r->table)) {
        if (!table_is_comment(&r->table, line, r->columns.width) && !rows_take(r, line)) {
            return false;
        }
        if (r->request->rows > 0 && r->found->count == r->request->rows) {
            break;
        }
    }
    return true;
}

// The first row below the header may give the units, as Origin and many instruments write them.
static bool read_below_header(packing_reader *r) {
    table_reader *t = &r->table;
    const char *line = table_next_line(t);
    if (line && line[0] != '#' && t->separator == '\t' && !strchr(line, '\t')) {
        t->separator = ' ';
    }
    table_split(t, line ? line : "");
    bool units = line && line[0] != '#' && columns_have_units(t, &r->columns);
    if (units && t->separator == ' ' && t->cell_count != r->columns.width) {
        return table_refuse(t, r->error, "there are %d units for %d columns", t->cell_count,
                            r->columns.width);
    }
    return (!units || columns_take_units(t, &r->columns, r->error)) &&
           read_rows(r, units ? table_next_line(t) : line);
}

// Between blanks, the unit in "x [mm]" is no column of its own.
static void join_units(char *header) {
    char *to = header;
    for (const char *from = header; *from; from++) {
        const char *next = from + strspn(from, " ");
        from = *next == '(' || *next == '[' ? next : from;
        *to++ = *from;
    }
    *to = '\0';
}

// Splits the line, and tells whether it is a header. Tabs and spaces may be mixed in one.
static bool split_header(packing_reader *r, char *line) {
    table_reader *t = &r->table;
    line += strspn(line, "#% ");
    join_units(line);
    table_choose_separator(t, line);
    table_split(t, line);
    if (t->separator == '\t' && !columns_give_positions(cells_of(r), t->cell_count)) {
        t->separator = ' ';
        table_split(t, line);
    }
    return columns_give_positions(cells_of(r), t->cell_count);
}

// The names, such as "x_y_z_r", are those of Yade's line "#format".
static bool read_yade_rows(packing_reader *r, char *names, const char *first_row) {
    table_reader *t = &r->table;
    for (char *gap = strchr(names, '_'); gap; gap = strchr(gap, '_')) {
        *gap = ' ';
    }
    t->separator = ' ';
    table_split(t, names);
    return rows_take_header(r, cells_of(r), t->cell_count) && read_rows(r, first_row);
}

static bool read_headed(packing_reader *r, preamble *above) {
    table_reader *t = &r->table;
    char *yade_names = NULL; // they count only if no header follows
    for (char *line = table_next_line(t); line; line = table_next_line(t)) {
        if (yade_names && starts_number(line)) {
            return read_yade_rows(r, yade_names, line);
        }
        if (strstr(line, "#format x_y_z_r") == line) {
            yade_names = strchr(line, ' ');
        }
        if (split_header(r, line)) {
            return rows_take_header(r, cells_of(r), t->cell_count) && read_below_header(r);
        }
        note_title(r, line, above);
    }
    return refuse(r->error,
                  "%s: no line is a header such as x,y,z,radius, and it is no LAMMPS dump or data "
                  "file. Name the columns of a table without a header under `columns`",
                  t->path);
}

// `columns` replaces the header that was split last, whose order or units may be the right ones.
static void compare_with_header(packing_reader *r) {
    packing_columns own;
    if (r->table.cell_count != r->columns.width ||
        !columns_from_names(&r->table, cells_of(r), r->table.cell_count, &own, &(failure){0})) {
        return;
    }
    for (int cell = 0; cell < own.width; cell++) {
        const packing_column *theirs = columns_at(&own, cell);
        const packing_column *ours = columns_at(&r->columns, cell);
        if (theirs && ours && theirs->form != FORM_SHAPE &&
            (theirs->quantity != ours->quantity ||
             (theirs->factor != ours->factor && !r->request->scaled))) {
            rows_warn(r, r->table.line, "the column '%s' is read as '%s', as `columns` says",
                      theirs->name, ours->name);
            return;
        }
    }
}

// The rows begin at the first line that has a value for each column, and a number for x or y.
static bool read_bare(packing_reader *r, preamble *above) {
    table_reader *t = &r->table;
    const packing_column *position = &r->columns.of[GRAIN_POSITION];
    int count = count_names(r->request->columns);
    t->line = 1; // where messages about the names point
    if (!rows_take_header(r, r->request->columns, count)) {
        return false;
    }
    t->line = 0;
    for (char *line = table_next_line(t); line; line = table_next_line(t)) {
        table_choose_separator(t, line);
        table_split(t, line);
        if (!table_is_comment(&r->table, line, r->columns.width) && t->cell_count == count) {
            if (starts_number(t->cells[position[0].cell]) ||
                starts_number(t->cells[position[1].cell])) {
                return read_rows(r, line);
            }
            if (columns_have_units(t, &r->columns) && !r->request->scaled &&
                !columns_take_units(t, &r->columns, r->error)) {
                return false;
            }
        }
        note_title(r, line, above);
        if (split_header(r, line)) {
            compare_with_header(r);
        }
    }
    return refuse(r->error, "%s: no line has %d numbers, one for each of `columns`", t->path,
                  count);
}

bool read_plain_table(packing_reader *r) {
    preamble above = {0};
    if (!(r->request->columns ? read_bare(r, &above) : read_headed(r, &above))) {
        return false;
    }
    warn_of_preamble(r, &above);
    return true;
}
