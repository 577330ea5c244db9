// Signs that a packing means something else than what was read.
#include "kernels/core/memory.h"
#include "sim/scene/read/rows.h"

#include <stdlib.h>

void warn_of_unread_columns(packing_reader *r, const char *const *names, int count) {
    for (int i = 0; i < count; i++) {
        const char *words = columns_resemblance(&r->columns, names[i], r->request->oriented);
        if (words && !columns_at(&r->columns, i)) {
            rows_warn(r, r->header_line,
                      "the column '%.40s' looks like %s, but is not read under that name", names[i],
                      words);
        }
    }
}

void warn_of_mixed_units(packing_reader *r) {
    const packing_column *converted = NULL;
    const packing_column *bare = NULL;
    for (int q = GRAIN_RADIUS; q >= 0; q--) {
        const packing_column *column = &r->columns.of[q];
        grain_quantity whole = whole_quantity(q);
        bool is_size = whole == GRAIN_RADIUS || whole == GRAIN_SEMI_AXES;
        bool has_length =
            is_size ? !r->request->sized : whole == GRAIN_POSITION || whole == GRAIN_VELOCITY;
        if (column->present && has_length) {
            converted = column->unit > 0 && column->unit != 1 ? column : converted;
            bare = column->unit == 0 ? column : bare;
        }
    }
    if (converted && bare) {
        rows_warn(r, r->header_line,
                  "'%s' has a unit, but '%s' has none and is taken to be in SI units",
                  converted->name, bare->name);
    }
    if (converted && r->request->scaled) {
        rows_warn(r, r->header_line, "'%s' is converted by its unit, and multiplied by `scale` too",
                  converted->name);
    }
}

static int compare_numbered(const void *first, const void *second) {
    const numbered_grain *a = first;
    const numbered_grain *b = second;
    return a->id != b->id ? (a->id > b->id) - (a->id < b->id) : a->grain - b->grain;
}

numbered_grain *grains_by_id(const packing *p) {
    numbered_grain *sorted = allocate((size_t)p->count, sizeof *sorted);
    for (int i = 0; i < p->count; i++) {
        double id = packing_value(p, i, GRAIN_ID, NAN);
        sorted[i] = (numbered_grain){isnan(id) ? INFINITY : id, i};
    }
    qsort(sorted, (size_t)p->count, sizeof *sorted, compare_numbered);
    return sorted;
}

static void warn_of_repeated_id(packing_reader *r) {
    const packing *p = r->found;
    numbered_grain *sorted = grains_by_id(p);
    for (int i = 1; i < p->count && isfinite(sorted[i].id); i++) {
        if (sorted[i].id == sorted[i - 1].id) {
            rows_warn(r, packing_line(p, sorted[i].grain),
                      "the id %.15g is also that of line %d, and both are read as grains. Does the "
                      "file hold several times?",
                      sorted[i].id, packing_line(p, sorted[i - 1].grain));
            break;
        }
    }
    free(sorted);
}

void warn_of_labels(packing_reader *r) {
    const packing *p = r->found;
    if (packing_has(p, GRAIN_ID)) {
        warn_of_repeated_id(r);
    }
    for (int i = 0; packing_has(p, GRAIN_CLUMP) && i < p->count; i++) {
        if (packing_value(p, i, GRAIN_CLUMP, 0) > 0) {
            rows_warn(r, packing_line(p, i),
                      "%s: clumps are not read, so each of their grains moves by itself",
                      r->columns.of[GRAIN_CLUMP].name);
            return;
        }
    }
}
