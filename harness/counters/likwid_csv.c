// The row counts in the TABLE lines leave out some rows, so tables are told by their headers.
#include "harness/counters/likwid_csv.h"

#include "support/files.h"
#include "support/json.h"
#include "support/string_list.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *region;
    const json_t *cpus;
    json_t *tables;
    bool wanted;       // the current block is of the region, and not a STAT table
    const char *table; // "region", "events", "metrics", or NULL before a header
    int *columns;      // of each CPU, in the current table
} csv_reader;

static bool is(const string_list *cells, int column, const char *text) {
    return column < cells->count && strcmp(cells->items[column], text) == 0;
}

// TABLE,Region stage,Group 1 Raw STAT,FLOPS_DP,7
static bool opens_wanted_table(const string_list *cells, const char *region) {
    char *title = formatted("Region %s", region);
    bool wanted = is(cells, 1, title) && cells->count > 2 && !strstr(cells->items[2], "STAT");
    free(title);
    return wanted;
}

static int column_of(const string_list *cells, long long cpu) {
    char *since_5_1 = formatted("HWThread %lld", cpu);
    char *before = formatted("Core %lld", cpu);
    int found = -1;
    for (int column = 1; column < cells->count; column++) {
        if (is(cells, column, since_5_1) || is(cells, column, before)) {
            found = column;
        }
    }
    free(since_5_1);
    free(before);
    return found;
}

static bool read_header(csv_reader *reader, const string_list *cells, const char *table,
                        failure *why) {
    reader->table = table;
    for (size_t i = 0; i < json_array_size(reader->cpus); i++) {
        long long cpu = json_integer_value(json_array_get(reader->cpus, i));
        reader->columns[i] = column_of(cells, cpu);
        if (reader->columns[i] < 0) {
            return fail(why, "its output has no column for CPU %lld", cpu);
        }
    }
    return true;
}

// `earlier` is the row of the same name so far, or NULL.
static json_t *read_values(const csv_reader *reader, const string_list *cells,
                           const json_t *earlier) {
    json_t *values = json_array();
    for (size_t i = 0; i < json_array_size(reader->cpus); i++) {
        int column = reader->columns[i];
        const json_t *before = json_array_get(earlier, i);
        double value = 0;
        if (column < cells->count && text_to_number(cells->items[column], &value)) {
            json_array_append_new(values, json_finite(value + json_number_value(before)));
        } else {
            json_array_append_new(values, before ? json_copy((json_t *)before) : json_null());
        }
    }
    return values;
}

static void read_data(csv_reader *reader, const string_list *cells) {
    const char *label = cells->items[0];
    if (strcmp(reader->table, "region") != 0) {
        json_t *table = json_object_get(reader->tables, reader->table);
        const json_t *earlier =
            strcmp(reader->table, "events") == 0 ? json_object_get(table, label) : NULL;
        json_object_set_new(table, label, read_values(reader, cells, earlier));
    } else if (strstr(label, "Runtime")) {
        json_object_set_new(reader->tables, "seconds", read_values(reader, cells, NULL));
    } else if (strcmp(label, "call count") == 0) {
        json_object_set_new(reader->tables, "calls", read_values(reader, cells, NULL));
    }
}

static bool read_row(csv_reader *reader, const string_list *cells, failure *why) {
    if (is(cells, 0, "TABLE") || is(cells, 0, "STRUCT")) {
        reader->wanted = is(cells, 0, "TABLE") && opens_wanted_table(cells, reader->region);
        reader->table = NULL;
        return true;
    }
    if (is(cells, 0, "CPU type:") && cells->count > 1) {
        json_object_set_new(reader->tables, "cpu_type", json_text(cells->items[1]));
    }
    if (!reader->wanted || is(cells, 0, "")) {
        return true;
    }
    static const char *const headers[][2] = {
        {"Region Info", "region"}, {"Event", "events"}, {"Metric", "metrics"}};
    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++) {
        if (is(cells, 0, headers[i][0])) {
            return read_header(reader, cells, headers[i][1], why);
        }
    }
    if (reader->table) {
        read_data(reader, cells);
    }
    return true;
}

// likwid never quotes a cell.
static bool read_line(csv_reader *reader, char *line, failure *why) {
    string_list cells = {0};
    while (line) {
        string_list_add(&cells, "%s", strsep(&line, ","));
    }
    bool read = read_row(reader, &cells, why);
    string_list_free(&cells);
    return read;
}

json_t *likwid_csv_read(const char *text, const char *region, const json_t *cpus, failure *why) {
    csv_reader reader = {.region = region,
                         .cpus = cpus,
                         .tables = json_pack("{s:{}, s:{}}", "events", "metrics"),
                         .columns = allocated(calloc(json_array_size(cpus) + 1, sizeof(int)))};
    char *copy = formatted("%s", text);
    bool read = true;
    for (char *rest = copy; rest && read;) {
        read = read_line(&reader, strsep(&rest, "\r\n"), why);
    }
    if (read && json_object_size(json_object_get(reader.tables, "events")) == 0) {
        read = fail(why, "its output has no events for the region '%s'", region);
    }
    free(copy);
    free(reader.columns);
    if (!read) {
        json_decref(reader.tables);
        return NULL;
    }
    return reader.tables;
}
