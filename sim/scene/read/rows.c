#include "sim/scene/read/rows.h"

#include "kernels/core/memory.h"
#include "support/files.h"
#include "support/text.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// Two columns for one quantity agree within this share, which allows for three printed digits.
static const double AGREEMENT = 0.01;

void rows_warn(packing_reader *r, int line, const char *format, ...) {
    enum { MOST_WARNINGS = 20 };
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (r->found->warnings.count < MOST_WARNINGS) {
        string_list_add(&r->found->warnings, "%s:%d: %s", r->table.path, line, text);
    }
}

int count_names(const char *const *names) {
    int count = 0;
    while (names[count]) {
        count++;
    }
    return count;
}

void rows_reserve(packing_reader *r, int first_quantity, int count) {
    packing *p = r->found;
    assert(p->count == 0);
    for (int q = first_quantity; q < first_quantity + count; q++) {
        p->places[q] = packing_has(p, q) ? p->places[q] : ++p->stored;
    }
}

static bool check_orientation(packing_reader *r) {
    packing_column *parts = &r->columns.of[GRAIN_ORIENTATION];
    int count = 0;
    for (int k = 0; k < 4; k++) {
        parts[k].present &= r->request->oriented;
        count += parts[k].present;
    }
    return count == 0 || count == 4 ||
           table_refuse(&r->table, r->error,
                        "only %d parts of the quaternion have names that give their order: name "
                        "them qw, qx, qy and qz, in the file or under `columns`",
                        count);
}

static bool check_shape_columns(packing_reader *r) {
    const packing_column *of = r->columns.of;
    bool from_liggghts =
        of[GRAIN_BLOCKINESS].present || strcasecmp(of[GRAIN_ORIENTATION].name, "quat1") == 0;
    return of[GRAIN_SEMI_AXES].form != FORM_SHAPE || from_liggghts || r->request->sized ||
           table_refuse(&r->table, r->error,
                        "%s: is a semi-axis in LIGGGHTS, but a whole axis in LAMMPS. Name the "
                        "three semi_axis_x or diameter_x and so on, in the file or under `columns`",
                        of[GRAIN_SEMI_AXES].name);
}

bool rows_take_header(packing_reader *r, const char *const *names, int count) {
    packing *p = r->found;
    r->header_line = r->table.line;
    if (!columns_from_names(&r->table, names, count, &r->columns, r->error) ||
        !check_orientation(r) || !check_shape_columns(r)) {
        return false;
    }
    p->count = p->stored = 0;
    memset(p->places, 0, sizeof p->places);
    for (int q = 0; q < GRAIN_TIME; q++) {
        const packing_column *column = &r->columns.of[q];
        if (column->form == FORM_SCALED && !p->box.line) {
            return table_refuse(&r->table, r->error,
                                "%s: scaled coordinates need a dump with an orthogonal box",
                                column->name);
        }
        rows_reserve(r, q, column->present);
    }
    if (r->times <= 1) {
        warn_of_unread_columns(r, names, count);
    }
    return true;
}

// Such a row has a number in every column, and would pass for a grain.
static const char *summary_label(const table_reader *t) {
    static const char *const labels[] = {"total",      "subtotal", "grand total", "sum",
                                         "mean",       "average",  "summe",       "gesamt",
                                         "mittelwert", "somme",    "moyenne"};
    for (int cell = 0; cell < t->cell_count; cell++) {
        const char *text = t->cells[cell];
        for (size_t i = 0; *text >= 'A' && i < sizeof labels / sizeof *labels; i++) {
            size_t length = strlen(labels[i]);
            if (strncasecmp(text, labels[i], length) == 0 && strchr("s:", text[length])) {
                return text;
            }
        }
    }
    return NULL;
}

static bool split_row(packing_reader *r, const char *line) {
    table_reader *t = &r->table;
    int first_line = t->line;
    int width = r->columns.width;
    table_split_row(t, line);
    if (t->open_quote) {
        t->line = first_line;
        return table_refuse(t, r->error, "a quoted cell does not end");
    }
    if (summary_label(t)) {
        return table_refuse(t, r->error, "the row '%.40s' seems to sum up the others; delete it",
                            summary_label(t));
    }
    if (t->cell_count > width) {
        return table_refuse(
            t, r->error, "there are %d values for %d columns in '%.60s'%s", t->cell_count, width,
            line, t->separator == ',' ? "; decimal commas need semicolons between them" : "");
    }
    // Between blanks, nothing marks which value was left out.
    return t->separator != ' ' || t->cell_count == width ||
           table_refuse(t, r->error, "there are only %d values for %d columns", t->cell_count,
                        width);
}

static const char *text_in(const table_reader *t, const packing_column *column) {
    return column->cell < t->cell_count ? t->cells[column->cell] : "";
}

static bool is_either(const char *text, const char *one, const char *other) {
    return strcasecmp(text, one) == 0 || strcasecmp(text, other) == 0;
}

static bool read_cell(packing_reader *r, const packing_column *column, double *value) {
    table_reader *t = &r->table;
    const char *text = text_in(t, column);
    int q = column->quantity;
    if (q >= GRAIN_ID) { // any text may name a grain or a clump
        *value = text_to_number(text, value) ? *value : NAN;
    } else if (q >= GRAIN_DENSITY && q <= GRAIN_RESTITUTION && !*text) {
        *value = NAN;
        if (!r->has_empty_constant) {
            rows_warn(r, t->line, "%s: where a cell is empty, the scene's value counts",
                      column->name);
        }
        r->has_empty_constant = true;
    } else if (q == GRAIN_YOUNG && is_either(text, "inf", "rigid")) {
        *value = INFINITY;
    } else if (q == GRAIN_FIXED &&
               (is_either(text, "true", "yes") || is_either(text, "false", "no"))) {
        *value = is_either(text, "true", "yes");
    } else if (q < GRAIN_TYPE || !text_to_number(text, value)) {
        if (!table_read_number(t, column->cell, column->name, value, r->error)) {
            return false;
        }
    }
    *value *= column->factor;
    if (column->form == FORM_SCALED) {
        const packing_box *box = &r->found->box;
        *value = box->low[q] + *value * (box->high[q] - box->low[q]);
    }
    return true;
}

static bool check_rival(packing_reader *r, const packing_column *rival, const double *row) {
    int q = rival->quantity;
    const packing_column *chosen = &r->columns.of[q];
    bool is_size = q == GRAIN_RADIUS || whole_quantity(q) == GRAIN_SEMI_AXES;
    if (!chosen->present || rival->form != FORM_PLAIN || q >= GRAIN_ID ||
        (is_size && r->request->sized)) {
        return true;
    }
    double value = 0;
    double taken = row[r->found->places[q]];
    if (!read_cell(r, rival, &value)) {
        return false;
    }
    if (!(fabs(value - taken) > AGREEMENT * fabs(taken))) {
        return true;
    }
    if (is_size) {
        return table_refuse(&r->table, r->error,
                            "the columns '%s' and '%s' could both be the size, but disagree: they "
                            "give radii of %g and %g. Rename one, in the file or under `columns`",
                            chosen->name, rival->name, taken, value);
    }
    if (!r->rival_differs) {
        rows_warn(r, r->table.line, "the columns '%s' and '%s' disagree, and the first is taken",
                  chosen->name, rival->name);
    }
    r->rival_differs = true;
    return true;
}

// The rows of a later time replace those before.
static bool follow_time(packing_reader *r) {
    const packing_column *column = &r->columns.of[GRAIN_TIME];
    const char *time = text_in(&r->table, column);
    if (!column->present || !*time || (r->time && strcmp(time, r->time) == 0)) {
        return true;
    }
    double now = 0;
    double before = 0;
    if (r->time && table_to_number(time, &now) && table_to_number(r->time, &before) &&
        now <= before) {
        return now == before ||
               table_refuse(&r->table, r->error,
                            "%s: %.40s follows %.40s. Keep the rows of one time, or rename the "
                            "column if all rows are one packing",
                            column->name, time, r->time);
    }
    if (r->time) {
        r->times = (r->times ? r->times : 1) + 1;
        r->time_line = r->table.line;
        r->found->count = 0;
    }
    free(r->time);
    r->time = formatted("%s", time);
    return true;
}

bool rows_take(packing_reader *r, const char *line) {
    packing *p = r->found;
    if (!split_row(r, line) || !follow_time(r)) {
        return false;
    }
    RESERVE(p->values, p->capacity, (p->count + 1) * (p->stored + 1));
    double *row = packing_row(p, p->count++);
    memset(row, 0, (size_t)(p->stored + 1) * sizeof *row);
    row[0] = r->table.line;
    r->most_rows = p->count > r->most_rows ? p->count : r->most_rows;
    bool ok = true;
    for (int q = 0; ok && q < GRAIN_TIME; q++) {
        ok = !r->columns.of[q].present || read_cell(r, &r->columns.of[q], &row[p->places[q]]);
    }
    for (int i = 0; ok && i < r->columns.rival_count; i++) {
        ok = check_rival(r, &r->columns.rivals[i], row);
    }
    return ok;
}

bool rows_finish(packing_reader *r) {
    table_reader *t = &r->table;
    if (r->found->count == 0) {
        return refuse(r->error, "%s: it holds no %s", t->path,
                      r->request->oriented ? "ellipsoids" : "spheres");
    }
    if (r->time && r->times > 1 && r->most_rows == 1) {
        t->line = r->time_line;
        return table_refuse(t, r->error,
                            "%s: every row has another time. Keep the rows of one, or rename the "
                            "column if all rows are one packing",
                            r->columns.of[GRAIN_TIME].name);
    }
    if (r->times > 1) {
        rows_warn(r, r->time_line, "of %d snapshots the last is taken, which begins here",
                  r->times);
    }
    warn_of_mixed_units(r);
    warn_of_labels(r);
    // Programs write tabs and points too, so such a file is read as they would mean it.
    bool programs_write_it = t->separator == '\t' && !t->comma_line;
    failure doubt;
    if (programs_write_it && !table_check_thousands(t, &doubt)) {
        rows_warn(r, t->point_line,
                  "the point in '%s' is taken as a decimal mark, not for thousands",
                  t->first_marked);
    }
    return programs_write_it || table_check_thousands(t, r->error);
}

void rows_release(packing_reader *r) {
    table_release(&r->table);
    free(r->time);
}
