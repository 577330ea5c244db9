// The text dumps of LAMMPS and LIGGGHTS: snapshots that consist of items.
#include "sim/scene/read/lammps.h"

#include <string.h>
#include <strings.h>

typedef struct {
    packing_reader *reader;
    double promised; // the number of atoms, or NAN
    const unit_style *units;
    bool warned;
} dump;

// What follows "ITEM: <name>", or NULL.
static const char *item_named(const char *line, const char *name) {
    if (strncasecmp(line, "ITEM:", 5) != 0) {
        return NULL;
    }
    line += 5 + strspn(line + 5, " \t");
    return strncasecmp(line, name, strlen(name)) == 0 ? line + strlen(name) : NULL;
}

static bool read_numbers(packing_reader *r, const char *item, int count, double *values) {
    const char *line = table_next_line(&r->table);
    table_split(&r->table, line ? line : "");
    for (int i = 0; i < count; i++) {
        if (!table_read_number(&r->table, i, item, &values[i], r->error)) {
            return false;
        }
    }
    return true;
}

// The flags are those of the boundaries, as in "pp pp ff", after "xy xz yz" if the box is
// triclinic.
static bool read_box(packing_reader *r, const char *flags) {
    static const char *const tilts[] = {"xy", "xz", "yz"};
    table_reader *t = &r->table;
    packing_box *box = &r->found->box;
    if (strcasestr(flags, "abc")) {
        return table_refuse(t, r->error,
                            "the box is general triclinic, but a scene's box is orthogonal");
    }
    bool triclinic = strcasestr(flags, "xy");
    table_split(t, flags);
    bool has_flags = t->cell_count >= (triclinic ? 6 : 3);
    bool closed = has_flags && !strcasestr(flags, "pp");
    *box = (packing_box){.line = t->line};
    for (int axis = 0; has_flags && axis < 3; axis++) {
        bool periodic = strcasecmp(t->cells[t->cell_count - 3 + axis], "pp") == 0;
        box->boundaries[axis] = periodic ? BOUNDARY_PERIODIC : BOUNDARY_CLOSED;
    }
    for (int axis = 0; axis < 3; axis++) {
        double values[3] = {0, 0, 0};
        if (!read_numbers(r, "BOX BOUNDS", triclinic ? 3 : 2, values)) {
            return false;
        }
        if (values[2] != 0 && !closed) {
            return lammps_refuse_tilt(r, tilts[axis], values[2]);
        }
        // The tilt of a closed box moves no grain, but leaves no bounds to scale by.
        box->line = values[2] != 0 ? 0 : box->line;
        box->low[axis] = values[0];
        box->high[axis] = values[1];
    }
    return true;
}

static bool begin_atoms(packing_reader *r, const char *names) {
    table_reader *t = &r->table;
    const char *const *given = r->request->columns;
    r->times++;
    r->time_line = t->line;
    table_split(t, names);
    if (!given) {
        return rows_take_header(r, cells_of(r), t->cell_count);
    }
    if (t->cell_count > 0 && t->cell_count != count_names(given)) {
        return table_refuse(t, r->error, "the dump has %d columns, but `columns` names %d",
                            t->cell_count, count_names(given));
    }
    return rows_take_header(r, given, count_names(given));
}

static bool read_item(dump *d, const char *line) {
    packing_reader *r = d->reader;
    const char *names = item_named(line, "ATOMS");
    const char *flags = item_named(line, "BOX BOUNDS");
    if (names || flags) {
        return names ? begin_atoms(r, names) : read_box(r, flags);
    }
    if (item_named(line, "NUMBER OF ATOMS")) {
        return read_numbers(r, "NUMBER OF ATOMS", 1, &d->promised);
    }
    if (item_named(line, "UNITS")) {
        const char *style = table_next_line(&r->table);
        return lammps_find_units(r, style ? style : "", &d->units);
    }
    if (!item_named(line, "TIME") && !d->warned) {
        rows_warn(r, r->table.line, "'%.40s' is not read", line);
        d->warned = true;
    }
    return true;
}

bool read_lammps_dump(packing_reader *r) {
    table_reader *t = &r->table;
    dump d = {.reader = r, .promised = NAN};
    bool in_atoms = false;
    t->separator = ' ';
    for (const char *line = table_next_line(t); line; line = table_next_line(t)) {
        bool is_item = item_named(line, "");
        in_atoms = is_item ? item_named(line, "ATOMS") != NULL : in_atoms;
        if (is_item ? !read_item(&d, line) : in_atoms && line[0] != '#' && !rows_take(r, line)) {
            return false;
        }
    }
    if (!in_atoms) {
        return table_refuse(t, r->error, "the dump ends without an `ITEM: ATOMS` section");
    }
    lammps_convert(r->found, d.units);
    return isnan(d.promised) || d.promised == r->found->count ||
           table_refuse(t, r->error, "the dump promises %.0f atoms, but holds %d", d.promised,
                        r->found->count);
}
