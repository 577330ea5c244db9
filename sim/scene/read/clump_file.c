// A clump's spheres as a table: x, y, z and the radius in each row, as DEM-Engine and LIGGGHTS keep
// them. A first row of headings may give another order, and further columns.
#include "sim/scene/clump.h"
#include "support/files.h"
#include "support/table.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { RADIUS = 3, COLUMNS };

static const char *const column_names[COLUMNS] = {"x", "y", "z", "radius"};

typedef struct {
    table_reader table;
    int cells[COLUMNS]; // where each column is
    int cell_count;     // of every row; 0 before the first
    const char *remark; // the last line that was skipped
    clump_sphere spheres[MOST_CLUMP_SPHERES];
    int count;
} sphere_table;

// In the line that was split last; -1 if it has none.
static int find_heading(const table_reader *table, int column) {
    for (int cell = 0; cell < table->cell_count; cell++) {
        if (strcasecmp(table->cells[cell], column_names[column]) == 0 ||
            (column == RADIUS && strcasecmp(table->cells[cell], "r") == 0)) {
            return cell;
        }
    }
    return -1;
}

static bool read_headings(sphere_table *t, failure *error) {
    t->cell_count = t->table.cell_count;
    for (int column = 0; column < COLUMNS; column++) {
        t->cells[column] = find_heading(&t->table, column);
        if (t->cells[column] < 0) {
            return table_refuse(&t->table, error,
                                "no column is headed `%s`: a clump's table has x, y, z and r%s",
                                column_names[column], column ? "" : ". Begin a title with #");
        }
    }
    return true;
}

// NumPy and gnuplot keep the headings in the remark above the first row.
static bool read_remarked_headings(sphere_table *t, failure *error) {
    int width = t->table.cell_count;
    char separator = t->table.separator;
    const char *names = t->remark + strspn(t->remark, "# \t");
    table_choose_separator(&t->table, names);
    table_split(&t->table, names);
    t->table.separator = separator;
    bool headings = t->table.cell_count == width;
    for (int column = 0; column < RADIUS; column++) {
        headings &= find_heading(&t->table, column) >= 0;
    }
    return !headings || read_headings(t, error);
}

static bool read_row(sphere_table *t, const char *line, failure *error) {
    table_split(&t->table, line);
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

static bool read_first_line(sphere_table *t, const char *line, failure *error) {
    table_split(&t->table, line);
    double number;
    if (t->table.cell_count > 0 && line[0] != '#' && !table_to_number(t->table.cells[0], &number)) {
        return read_headings(t, error);
    }
    t->cell_count = COLUMNS;
    return (!t->remark || read_remarked_headings(t, error)) && read_row(t, line, error);
}

static bool read_rows(sphere_table *t, failure *error) {
    for (const char *line; (line = table_next_line(&t->table));) {
        bool begun = t->cell_count > 0;
        if (!begun) {
            table_choose_separator(&t->table, line);
        }
        if (table_is_comment(&t->table, line + strspn(line, " \t"),
                             begun ? t->cell_count : COLUMNS)) {
            t->remark = line;
        } else if (!(begun ? read_row : read_first_line)(t, line, error)) {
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
