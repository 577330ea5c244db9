// A clump's spheres as a table: x, y, z and the radius in each row, as DEM-Engine and LIGGGHTS keep
// them. A first row of headings may give another order, and further columns.
#include "sim/scene/clump.h"
#include "support/files.h"
#include "support/table.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { COLUMNS = 4 };

static const char *const column_names[COLUMNS] = {"x", "y", "z", "radius"};

typedef struct {
    table_reader table;
    int cells[COLUMNS]; // where each column is
    int cell_count;     // of every row; 0 before the first
    clump_sphere spheres[MOST_CLUMP_SPHERES];
    int count;
} sphere_table;

static bool read_headings(sphere_table *t, failure *error) {
    for (int column = 0; column < COLUMNS; column++) {
        int cell = 0;
        while (cell < t->cell_count &&
               strcasecmp(t->table.cells[cell], column_names[column]) != 0 &&
               (column < 3 || strcasecmp(t->table.cells[cell], "r") != 0)) {
            cell++;
        }
        if (cell == t->cell_count) {
            return table_refuse(&t->table, error,
                                "no column is headed `%s`: a clump's table has x, y, z and r",
                                column_names[column]);
        }
        t->cells[column] = cell;
    }
    return true;
}

static bool read_row(sphere_table *t, failure *error) {
    double parts[COLUMNS];
    if (t->table.cell_count != t->cell_count) {
        return table_refuse(&t->table, error,
                            "expected %d cells, with a sphere's x, y, z and radius, but found %d",
                            t->cell_count, t->table.cell_count);
    }
    if (t->count == MOST_CLUMP_SPHERES) {
        return table_refuse(&t->table, error, "a clump has at most %d spheres", MOST_CLUMP_SPHERES);
    }
    for (int k = 0; k < COLUMNS; k++) {
        if (!table_read_number(&t->table, t->cells[k], column_names[k], &parts[k], error)) {
            return false;
        }
    }
    t->spheres[t->count++] = (clump_sphere){{parts[0], parts[1], parts[2]}, parts[3]};
    return parts[3] > 0 || table_refuse(&t->table, error, "the radius must be greater than 0");
}

static bool read_line(sphere_table *t, const char *line, failure *error) {
    bool first = t->cell_count == 0;
    if (first) {
        table_choose_separator(&t->table, line);
    }
    table_split(&t->table, line);
    double number;
    bool headings =
        first && t->table.cell_count > 0 && !table_to_number(t->table.cells[0], &number);
    if (first) {
        t->cell_count = headings ? t->table.cell_count : COLUMNS;
    }
    return headings ? read_headings(t, error) : read_row(t, error);
}

static bool read_rows(sphere_table *t, failure *error) {
    for (const char *line; (line = table_next_line(&t->table));) {
        if (line[strspn(line, " \t")] != '#' && !read_line(t, line, error)) {
            return false;
        }
    }
    return t->count > 0 ? table_check_thousands(&t->table, error)
                        : fail(error, "%s has no spheres", t->table.path);
}

shape *read_clump_file(builder *d, const node *file, double scale) {
    const char *name = NULL;
    if (!node_text(file, &name, d->error)) {
        return NULL;
    }
    char *path = path_beside(file->file, name);
    failure cause = {0};
    char *text = text_read(path, &cause);
    sphere_table t = {.table = {.path = path, .rest = text}, .cells = {0, 1, 2, 3}};
    bool ok = (text && read_rows(&t, &cause)) || node_refuse(file, d->error, "%s", cause.message);
    table_release(&t.table);
    free(text);
    free(path);
    return ok ? clump_of_spheres(d, file, t.spheres, t.count, scale) : NULL;
}
