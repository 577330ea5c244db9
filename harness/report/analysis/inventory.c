#include "harness/report/analysis/inventory.h"

#include "harness/report/data/axes.h"
#include "harness/report/data/labels.h"

#include <math.h>
#include <string.h>

static void put_value(table *into, const char *column, const json_t *value) {
    if (json_is_number(value)) {
        table_number(into, column, UNIT_EXACT, json_number_value(value));
    } else {
        table_text(into, column, value_text(into->memory, value));
    }
}

static void put_keys(table *into, const json_t *object, const char *const *keys) {
    for (; *keys; keys++) {
        put_value(into, *keys, json_object_get(object, *keys));
    }
}

static void put_interval(table *into, const char *column, const json_t *entry) {
    put_value(into, pool_text(into->memory, "%s.low", column), json_object_get(entry, "low"));
    put_value(into, pool_text(into->memory, "%s.high", column), json_object_get(entry, "high"));
}

// A counter's value comes with its source, which tells a simulated count from a measured one.
static void put_details(table *into, const char *column, const json_t *counter) {
    static const char *const keys[] = {"source", "unit", "covers"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        put_value(into, pool_text(into->memory, "%s.%s", column, keys[i]),
                  json_object_get(counter, keys[i]));
    }
    put_interval(into, column, counter);
    const char *stage;
    const json_t *part;
    json_object_foreach(json_object_get(counter, "stages"), stage, part) {
        const char *own = pool_text(into->memory, "%s.%s", column, stage);
        put_value(into, own, json_object_get(part, "value"));
        put_interval(into, own, part);
    }
}

// A column "KEY.NAME" for each member.
static void put_members(table *into, const json_t *object, const char *key) {
    json_t *map = json_object_get(object, key);
    for (void *at = json_object_iter(map); at; at = json_object_iter_next(map, at)) {
        const char *column = pool_text(into->memory, "%s.%s", key, json_object_iter_key(at));
        const json_t *value = json_object_iter_value(at);
        const json_t *source = json_object_get(value, "source");
        put_value(into, column, source ? json_object_get(value, "value") : value);
        if (source) {
            put_details(into, column, value);
        }
    }
}

static void put_record(table *into, const results *stored, const record *one) {
    const json_t *json = one->json;
    table_row(into);
    put_keys(into, json, (const char *const[]){"campaign", "study", "case", "status", "reason", 0});
    for (size_t i = 0; i < FIRST_OPTION_AXIS; i++) {
        const char *key = stored->axes.at[i].key;
        if (i == AXIS_MACHINE) {
            table_text(into, key, json_get_text(json_object_get(json, key), "name", NULL));
        } else if (i != AXIS_FOLDER) {
            put_value(into, key, json_object_get(json, key));
        } else if (stored->folders.count > 1) {
            table_text(into, key, one->source);
        }
    }
    put_keys(into, json,
             (const char *const[]){"used_shape", "bodies", "baseline", "peer", "approximate",
                                   "emulated", 0});
    table_number(into, "seconds_per_step", UNIT_EXACT, one->time.value);
    table_number(into, "seconds_low", UNIT_EXACT, one->time.low);
    table_number(into, "seconds_high", UNIT_EXACT, one->time.high);
    const json_t *samples = json_object_get(json_object_get(json, "seconds_per_step"), "samples");
    table_number(into, "samples", UNIT_EXACT, (double)json_array_size(samples));
    table_number(into, "updates_per_second", UNIT_PLAIN,
                 json_get_number(json, "jobs", 1) * one->bodies / one->time.value);
    put_keys(into, json,
             (const char *const[]){"cold_seconds", "peak_memory_bytes", "error", "date",
                                   "seconds_per_simulated_second", 0});
    const char *warnings = "";
    const json_t *sentences = json_object_get(json, "warnings");
    for (size_t i = 0; i < json_array_size(sentences); i++) {
        const char *sentence = json_string_value(json_array_get(sentences, i));
        warnings = pool_join(into->memory, warnings, " ", sentence ? sentence : "");
    }
    table_text(into, "warnings", warnings);
    static const char *const maps[] = {"options", "stages", "work", "counters"};
    for (size_t i = 0; i < sizeof maps / sizeof *maps; i++) {
        put_members(into, json, maps[i]);
    }
    static const char *const of_energy[] = {"watts", "joules_per_simulated_second"};
    for (size_t i = 0; i < sizeof of_energy / sizeof *of_energy; i++) {
        const json_t *figure = json_object_get(json_object_get(json, "derived"), of_energy[i]);
        put_value(into, of_energy[i], json_object_get(figure, "value"));
        put_interval(into, of_energy[i], figure);
    }
}

table *list_records(results *stored) {
    table *rows = table_new(&stored->memory, "results", "Records", NULL);
    for (size_t i = 0; i < stored->all.count; i++) {
        put_record(rows, stored, stored->all.at[i]);
    }
    return rows;
}

// The whole report as one study, to group across studies.
static study everything(results *stored) {
    return (study){"", &stored->memory, stored->axes.at, stored->axes.count, .all = stored->all};
}

static void put_dates(table *into, selection records) {
    const char *first = "";
    const char *last = "";
    for (size_t i = 0; i < records.count; i++) {
        const char *date = json_get_text(records.at[i]->json, "date", last);
        first = !*first || strcmp(date, first) < 0 ? date : first;
        last = strcmp(date, last) > 0 ? date : last;
    }
    table_text(into, "First case", first);
    table_text(into, "Last case", last);
}

table *list_machines(results *stored) {
    study all = everything(stored);
    table *rows = table_new(all.memory, "machines", "Machines",
                            "Cores and threads are those that the run was allowed to use.");
    group_list machines = group_by(&all, all.all, axes_plus(&all, NULL, AXIS_MACHINE));
    for (size_t m = 0; m < machines.count; m++) {
        const json_t *machine = json_object_get(machines.at[m].at[0]->json, "machine");
        const json_t *caches = json_object_get(machine, "caches");
        table_row(rows);
        table_text(rows, "Machine", machines.at[m].at[0]->machine);
        static const char *const keys[][2] = {{"CPU", "cpu"},
                                              {"Architecture", "architecture"},
                                              {"Cores", "cores"},
                                              {"Threads", "threads"},
                                              {"Sockets", "packages"},
                                              {"NUMA nodes", "numa_nodes"},
                                              {"CPU quota", "cpu_quota"},
                                              {"Governor", "governor"},
                                              {"Kernel", "kernel"}};
        for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
            put_value(rows, keys[i][0], json_object_get(machine, keys[i][1]));
        }
        static const char *const levels[][2] = {
            {"L1 (KiB)", "l1"}, {"L2 (KiB)", "l2"}, {"L3 (KiB)", "l3"}};
        for (size_t i = 0; i < sizeof levels / sizeof *levels; i++) {
            table_number(rows, levels[i][0], UNIT_EXACT,
                         json_get_number(caches, levels[i][1], NAN) / 1024);
        }
        table_number(rows, "Memory", UNIT_BYTES, json_get_number(machine, "memory_bytes", NAN));
        put_dates(rows, machines.at[m]);
    }
    return rows;
}

table *list_builds(results *stored) {
    static const char *const keys[][2] = {{"Build", "name"},    {"Compiler", "compiler"},
                                          {"Type", "type"},     {"Version", "version"},
                                          {"Commit", "commit"}, {"Flags", "flags"}};
    study all = everything(stored);
    table *rows = table_new(all.memory, "builds", "Builds", NULL);
    group_list builds = group_by(&all, all.all, axes_with_role(&all, ROLE_PLATFORM | ROLE_MACHINE));
    LIST(const record *) listed = {0};
    for (size_t b = 0; b < builds.count; b++) {
        for (size_t r = 0; r < builds.at[b].count; r++) {
            const record *one = builds.at[b].at[r];
            const json_t *info = json_object_get(one->json, "build_info");
            bool known = !json_is_object(info);
            for (size_t i = listed.count; !known && i-- > 0;) {
                known = listed.at[i]->levels[AXIS_MACHINE] == one->levels[AXIS_MACHINE] &&
                        listed.at[i]->levels[AXIS_TREE] == one->levels[AXIS_TREE] &&
                        json_equal(info, json_object_get(listed.at[i]->json, "build_info"));
            }
            if (known) {
                continue;
            }
            APPEND(all.memory, listed, one);
            table_row(rows);
            table_text(rows, "Machine", one->machine);
            put_value(rows, "Tree", json_object_get(one->json, "tree"));
            for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
                put_value(rows, keys[i][0], json_object_get(info, keys[i][1]));
            }
        }
    }
    return rows;
}

static const char *case_label(const study *of, record *one) {
    axis_set shown = axes_union(of, of->varying, of->method);
    return label_of(of, selection_of(of, one),
                    one->baseline ? axes_plus(of, shown, AXIS_BUILD) : shown);
}

table *list_failures(results *stored) {
    table *rows = table_new(&stored->memory, "failures", "Cases without a time",
                            "These are in no plot and no ranking.");
    for (size_t s = 0; s < stored->studies.count; s++) {
        const study *of = &stored->studies.at[s];
        for (size_t i = 0; i < of->all.count; i++) {
            if (of->all.at[i]->ok) {
                continue;
            }
            table_row(rows);
            table_text(rows, "Study", of->name);
            table_text(rows, "Case", case_label(of, of->all.at[i]));
            put_value(rows, "Status", json_object_get(of->all.at[i]->json, "status"));
            put_value(rows, "Reason", json_object_get(of->all.at[i]->json, "reason"));
        }
    }
    return rows;
}

static void put_warnings(table *into, const study *of) {
    enum { MOST_NAMED = 4 };
    json_t *places = json_object();
    text_list sentences = {0};
    group_list carriers = {pool_take(of->memory, 1, sizeof(selection)), 0};
    for (size_t i = 0; i < of->all.count; i++) {
        const json_t *warnings = json_object_get(of->all.at[i]->json, "warnings");
        for (size_t w = 0; w < json_array_size(warnings); w++) {
            const char *sentence = json_string_value(json_array_get(warnings, w));
            if (!sentence) {
                continue;
            }
            long place = json_get_integer(places, sentence, (long)sentences.count);
            if (place == (long)sentences.count) {
                json_object_set_new(places, sentence, json_integer(place));
                APPEND(of->memory, sentences, sentence);
                APPEND(of->memory, carriers, (selection){0});
            }
            APPEND(of->memory, carriers.at[place], of->all.at[i]);
        }
    }
    json_decref(places);
    for (size_t w = 0; w < sentences.count; w++) {
        selection cases = carriers.at[w];
        const char *names = "";
        for (size_t i = 0; i < cases.count && i < MOST_NAMED; i++) {
            names = pool_join(of->memory, names, "; ", case_label(of, cases.at[i]));
        }
        if (cases.count > MOST_NAMED) {
            names = cases.count == of->all.count ? "all" : pool_join(of->memory, names, "; ", "…");
        }
        table_row(into);
        table_text(into, "Study", of->name);
        table_text(into, "Warning", sentences.at[w]);
        table_number(into, "Cases", UNIT_EXACT, (double)cases.count);
        table_text(into, "Which", names);
    }
}

table *list_warnings(results *stored) {
    table *rows = table_new(&stored->memory, "warnings", "Warnings",
                            "results.csv has the warnings of each case.");
    for (size_t s = 0; s < stored->studies.count; s++) {
        put_warnings(rows, &stored->studies.at[s]);
    }
    return rows;
}
