#include "harness/run/probes.h"

#include "support/files.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static double cell(const json_t *column, size_t row) {
    const json_t *value = json_array_get(column, row);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

// Returns what is wrong with the row, or NULL.
static const char *add_row(json_t *probes, char *line) {
    const char *name = NULL;
    json_t *column = NULL;
    json_object_foreach(probes, name, column) {
        const char *text = strsep(&line, ",");
        if (!text) {
            return "the row has too few cells";
        }
        char *end = NULL;
        double value = strtod(text, &end);
        if (*end) {
            return "a cell is not a number";
        }
        json_array_append_new(column, *text ? json_finite(value) : json_null());
    }
    const json_t *times = json_object_get(probes, "time");
    size_t last = json_array_size(times) - 1;
    if (!(cell(times, last) >= (last ? cell(times, last - 1) : -INFINITY))) {
        return "the time is missing, or before that of the row above";
    }
    return line ? "the row has too many cells" : NULL;
}

static void start_at_zero(json_t *times) {
    double start = cell(times, 0);
    for (size_t row = 0; row < json_array_size(times); row++) {
        json_array_set_new(times, row, json_finite(cell(times, row) - start));
    }
}

json_t *probes_read(const char *path, failure *error) {
    char *text = file_read(path, NULL, error);
    if (!text) {
        return NULL;
    }
    json_t *probes = json_object();
    char *rest = text;
    char *header = strsep(&rest, "\n");
    while (header) {
        json_object_set_new(probes, strsep(&header, ","), json_array());
    }
    const char *flaw = json_object_get(probes, "time") ? NULL : "there is no column 'time'";
    long number = 1;
    while (!flaw && rest && *rest) {
        number++;
        flaw = add_row(probes, strsep(&rest, "\n"));
    }
    free(text);
    if (flaw) {
        fail(error, "%s:%ld: %s", path, number, flaw);
        json_decref(probes);
        return NULL;
    }
    start_at_zero(json_object_get(probes, "time"));
    return probes;
}

double probe_at(const json_t *probes, const char *name, double time) {
    const json_t *times = json_object_get(probes, "time");
    const json_t *values = json_object_get(probes, name);
    for (size_t row = 0; row < json_array_size(times); row++) {
        double after = cell(times, row);
        if (fabs(after - time) <= 1e-9 * time) {
            return cell(values, row);
        }
        if (after > time && row > 0) {
            double before = cell(times, row - 1);
            double share = (time - before) / (after - before);
            return share < 0 ? NAN
                             : (1 - share) * cell(values, row - 1) + share * cell(values, row);
        }
    }
    return NAN;
}

bool probe_is_given(const json_t *probes, const char *name) {
    const json_t *values = json_object_get(probes, name);
    for (size_t row = 0; row < json_array_size(values); row++) {
        if (!isnan(cell(values, row))) {
            return true;
        }
    }
    return false;
}

json_t *probes_thinned(json_t *probes, size_t most_rows) {
    assert(most_rows >= 2);
    json_t *thinned = json_object();
    const char *name = NULL;
    json_t *column = NULL;
    json_object_foreach(probes, name, column) {
        size_t rows = json_array_size(column);
        size_t kept = rows < most_rows ? rows : most_rows;
        json_t *values = json_array();
        for (size_t i = 0; i < kept; i++) {
            json_array_append(values, json_array_get(column, i ? i * (rows - 1) / (kept - 1) : 0));
        }
        json_object_set_new(thinned, name, values);
    }
    return thinned;
}
