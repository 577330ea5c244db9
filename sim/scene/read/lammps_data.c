// The data files of LAMMPS and LIGGGHTS: a title, a header of counts and bounds, then sections.
#include "sim/scene/read/lammps.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    packing_reader *reader;
    const char *line;         // the present one, without its comment; NULL at the end
    const char *comment;      // of that line
    double atoms, ellipsoids; // as the header counts them
    bool of_ellipsoids, has_masses;
    const unit_style *units;
    numbered_grain *by_id; // once the atoms are read
    bool has_velocities, has_ellipsoids;
} data_file;

// Fetches and splits the next line that is more than a comment.
static void advance(data_file *f) {
    table_reader *t = &f->reader->table;
    for (char *line = table_next_line(t); line; line = table_next_line(t)) {
        char *comment = line + strcspn(line, "#");
        f->comment = *comment ? comment + 1 + strspn(comment + 1, " \t") : "";
        *comment = '\0';
        table_split(t, line);
        if (t->cell_count > 0) {
            f->line = line;
            return;
        }
    }
    f->line = NULL;
}

static bool at_numbers(const data_file *f) {
    return f->line && !isalpha((unsigned char)f->reader->table.cells[0][0]);
}

static bool cell_is(const data_file *f, int cell, const char *word) {
    const table_reader *t = &f->reader->table;
    return cell < t->cell_count && strcasecmp(t->cells[cell], word) == 0;
}

static bool read_numbers(data_file *f, const char *what, int count, double *values) {
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        ok = table_read_number(&f->reader->table, i, what, &values[i], f->reader->error);
    }
    return ok;
}

static bool read_header_line(data_file *f) {
    static const char *const lows[] = {"xlo", "ylo", "zlo"};
    static const char *const tilts[] = {"xy", "xz", "yz"};
    packing_reader *r = f->reader;
    packing_box *box = &r->found->box;
    double v[3] = {0, 0, 0};
    if (cell_is(f, 1, "atoms") || cell_is(f, 1, "ellipsoids")) {
        return read_numbers(f, "the count", 1, cell_is(f, 1, "atoms") ? &f->atoms : &f->ellipsoids);
    }
    if (cell_is(f, 3, "avec")) {
        return table_refuse(&r->table, r->error,
                            "the box is general triclinic, but a scene's box is orthogonal");
    }
    if (cell_is(f, 3, "xy") && !read_numbers(f, "xy xz yz", 3, v)) {
        return false;
    }
    for (int axis = 0; axis < 3; axis++) {
        if (v[axis] != 0) {
            return lammps_refuse_tilt(r, tilts[axis], v[axis]);
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        if (cell_is(f, 2, lows[axis])) {
            box->line = box->line ? box->line : r->table.line;
            bool ok = read_numbers(f, lows[axis], 2, v);
            box->low[axis] = v[0];
            box->high[axis] = v[1];
            return ok;
        }
    }
    return true; // other counts have sections, which are judged there
}

static bool style_is(const char *style, const char *name) {
    return strcspn(style, " \t") == strlen(name) && strncasecmp(style, name, strlen(name)) == 0;
}

// At the first atom. Its row may end in three image flags, which `columns` need not name.
static bool choose_columns(data_file *f, const char *style, bool *has_images) {
    static const char *const sphere[] = {"id", "type", "diameter", "density", "x", "y", "z", NULL};
    static const char *const ellipsoid[] = {"id", "type", "flag", "density", "x", "y", "z", NULL};
    packing_reader *r = f->reader;
    table_reader *t = &r->table;
    f->of_ellipsoids = style_is(style, "ellipsoid") || f->ellipsoids > 0;
    // Styles with masses by type, such as `full`, can have seven columns too.
    bool known = style_is(style, "sphere") || style_is(style, "granular") ||
                 style_is(style, "ellipsoid") || (!*style && !f->has_masses);
    if (!known && !r->request->columns) {
        return table_refuse(t, r->error,
                            "the atom style is %.20s, and only sphere and ellipsoid are known. "
                            "Name the columns of Atoms under `columns`",
                            *style ? style : "one with Masses");
    }
    const char *const *names = r->request->columns ? r->request->columns
                               : f->of_ellipsoids  ? ellipsoid
                                                   : sphere;
    int count = count_names(names);
    if (!rows_take_header(r, names, count)) {
        return false;
    }
    r->columns.width += t->cell_count == count + 3 ? 3 : 0;
    *has_images = t->cell_count == count + 3 || (known && t->cell_count == 10);
    r->columns.of[GRAIN_ID] =
        (packing_column){.present = true, .quantity = GRAIN_ID, .factor = 1, .name = "id"};
    rows_reserve(r, GRAIN_ID, 1);
    rows_reserve(r, GRAIN_VELOCITY, 3);
    rows_reserve(r, f->of_ellipsoids ? GRAIN_ANGULAR_MOMENTUM : GRAIN_SPIN, 3);
    rows_reserve(r, GRAIN_SEMI_AXES, f->of_ellipsoids ? 7 : 0); // and the orientation
    return true;
}

// A grain stays where the file has it. That it has crossed a boundary shows a periodic axis.
static bool read_image_flags(data_file *f) {
    packing_reader *r = f->reader;
    for (int axis = 0; axis < 3; axis++) {
        double flag = 0;
        if (!table_read_number(&r->table, r->table.cell_count - 3 + axis, "image flag", &flag,
                               r->error)) {
            return false;
        }
        if (flag != 0) {
            r->found->box.boundaries[axis] = BOUNDARY_PERIODIC;
        }
    }
    return true;
}

static bool check_count(data_file *f, int first_line, const char *what, double promised, int held) {
    return promised == held ||
           refuse(f->reader->error, "%s:%d: the header promises %.0f %s, but this section holds %d",
                  f->reader->table.path, first_line, promised, what, held);
}

static bool read_atoms(data_file *f) {
    packing_reader *r = f->reader;
    const char *style = f->comment;
    int first_line = r->table.line;
    bool has_images = false;
    advance(f);
    if (at_numbers(f) && !choose_columns(f, style, &has_images)) {
        return false;
    }
    for (; at_numbers(f); advance(f)) {
        if (!rows_take(r, f->line) || (has_images && !read_image_flags(f))) {
            return false;
        }
    }
    f->by_id = grains_by_id(r->found);
    return check_count(f, first_line, "atoms", f->atoms, r->found->count);
}

static int compare_with_id(const void *id, const void *entry) {
    double difference = *(const double *)id - ((const numbered_grain *)entry)->id;
    return (difference > 0) - (difference < 0);
}

// Of the present line, which has an id and then up to seven numbers. NULL after a refusal.
static double *read_entry(data_file *f, const char *section, double values[8]) {
    packing_reader *r = f->reader;
    if (!read_numbers(f, section, r->table.cell_count, values)) {
        return NULL;
    }
    const numbered_grain *found =
        bsearch(values, f->by_id, (size_t)r->found->count, sizeof *f->by_id, compare_with_id);
    if (!found) {
        table_refuse(&r->table, r->error, "%s: no atom has the id %.15g", section, values[0]);
        return NULL;
    }
    return packing_row(r->found, found->grain);
}

static bool read_velocity(data_file *f) {
    packing_reader *r = f->reader;
    const int *places = r->found->places;
    int turning = f->of_ellipsoids ? GRAIN_ANGULAR_MOMENTUM : GRAIN_SPIN;
    if (r->table.cell_count != 4 && r->table.cell_count != 7) {
        return table_refuse(&r->table, r->error, "Velocities: expected 4 or 7 values, but found %d",
                            r->table.cell_count);
    }
    double v[8] = {0};
    double *row = read_entry(f, "Velocities", v);
    for (int k = 0; row && k < 3; k++) {
        row[places[GRAIN_VELOCITY + k]] = v[1 + k];
        row[places[turning + k]] = v[4 + k];
    }
    return row;
}

// Three diameters, and a quaternion with w first.
static bool read_ellipsoid(data_file *f) {
    packing_reader *r = f->reader;
    if (r->table.cell_count != 8) {
        return table_refuse(&r->table, r->error, "Ellipsoids: expected 8 values, but found %d",
                            r->table.cell_count);
    }
    double v[8] = {0};
    double *row = read_entry(f, "Ellipsoids", v);
    for (int k = 0; row && k < 7; k++) {
        row[r->found->places[GRAIN_SEMI_AXES + k]] = k < 3 ? v[1 + k] / 2 : v[1 + k];
    }
    return row;
}

static bool read_entries(data_file *f, const char *what, double promised,
                         bool (*read)(data_file *f)) {
    int first_line = f->reader->table.line;
    int count = 0;
    for (advance(f); at_numbers(f); advance(f), count++) {
        if (!read(f)) {
            return false;
        }
    }
    return check_count(f, first_line, what, promised, count);
}

static bool read_section(data_file *f) {
    packing_reader *r = f->reader;
    if (cell_is(f, 0, "Atoms") && !f->by_id) {
        return read_atoms(f);
    }
    if (cell_is(f, 0, "Velocities") && f->by_id && !f->has_velocities) {
        f->has_velocities = true;
        return read_entries(f, "atoms", f->atoms, read_velocity);
    }
    if (cell_is(f, 0, "Ellipsoids") && f->of_ellipsoids && !f->has_ellipsoids) {
        f->has_ellipsoids = true;
        return read_entries(f, "ellipsoids", f->ellipsoids, read_ellipsoid);
    }
    if (!cell_is(f, 0, "Masses") && !cell_is(f, 1, "Coeffs")) {
        return table_refuse(&r->table, r->error,
                            "the section '%.40s' cannot be read here: a packing has Atoms, and "
                            "after them Velocities and Ellipsoids, once each",
                            f->line);
    }
    f->has_masses |= cell_is(f, 0, "Masses");
    rows_warn(r, r->table.line, "the section '%.40s' is not read: the scene's `material` counts",
              f->line);
    do {
        advance(f);
    } while (at_numbers(f));
    return true;
}

// LAMMPS ends its title with the unit style.
static bool read_title(data_file *f) {
    static const char mark[] = "units = ";
    table_reader *t = &f->reader->table;
    for (advance(f); f->line && !(at_numbers(f) && (t->line > 1 || cell_is(f, 1, "atoms")));
         advance(f)) {
        const char *units = strstr(f->line, mark);
        if (units && !lammps_find_units(f->reader, units + strlen(mark), &f->units)) {
            return false;
        }
    }
    return true;
}

bool read_lammps_data(packing_reader *r) {
    data_file f = {.reader = r};
    r->table.separator = ' ';
    bool ok = read_title(&f);
    while (ok && at_numbers(&f)) {
        ok = read_header_line(&f);
        advance(&f);
    }
    while (ok && f.line) {
        ok = read_section(&f);
    }
    free(f.by_id);
    lammps_convert(r->found, f.units);
    return ok && (f.has_ellipsoids || f.ellipsoids == 0 ||
                  table_refuse(&r->table, r->error, "the file ends without its Ellipsoids"));
}
