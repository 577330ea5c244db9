// dembench compare OLD NEW

#include "harness/report/data/labels.h"
#include "harness/report/output/escape.h"
#include "harness/report/output/table.h"
#include "harness/report/quiet.h"
#include "harness/report/report.h"
#include "support/flags.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

typedef struct {
    const study *of; // in NEW
    record *before, *after;
    const char *obstacle; // why the two have no ratio, or NULL
    bool broke;
} match;

typedef struct {
    pool *memory;
    LIST(match) matches;
    size_t compared; // the matches that have a ratio
    change_rule rule;
    text_list notices;
} comparison;

static const char *text_of(const record *one, const char *key) {
    return json_get_text(one->json, key, "");
}

static const char *machine_text(pool *memory, const record *one) {
    const json_t *machine = json_object_get(one->json, "machine");
    return pool_text(memory, "%s (%s)", one->machine, json_get_text(machine, "cpu", "unknown CPU"));
}

static void notice_once(comparison *into, const char *sentence) {
    for (size_t i = 0; i < into->notices.count; i++) {
        if (strcmp(into->notices.at[i], sentence) == 0) {
            return;
        }
    }
    APPEND(into->memory, into->notices, sentence);
}

static void add_match(comparison *into, const study *of, record *before, record *after) {
    pool *memory = into->memory;
    match made = {.of = of, .before = before, .after = after};
    if (!after->ok) {
        made.broke = before->ok && strcmp(text_of(after, "status"), "skipped") != 0;
        made.obstacle = pool_text(memory, "%s %s",
                                  before->ok ? "now" : "still no time:", text_of(after, "status"));
    } else if (!before->ok) {
        made.obstacle = pool_text(memory, "was %s", text_of(before, "status"));
    } else if (strcmp(text_of(before, "scene_hash"), text_of(after, "scene_hash")) != 0) {
        made.obstacle = "the scene changed";
    } else if (before->emulated != after->emulated) {
        made.obstacle = "only one is emulated";
    } else {
        into->compared++;
    }
    APPEND(memory, into->matches, made);
    if (strcmp(machine_text(memory, before), machine_text(memory, after)) != 0) {
        notice_once(into, pool_text(memory, "The machines differ: OLD ran on %s, and NEW on %s.",
                                    machine_text(memory, before), machine_text(memory, after)));
    }
}

static void match_cases(comparison *into, const results *before, const results *after) {
    json_t *places = json_object();
    for (size_t i = 0; i < before->all.count; i++) {
        json_object_set_new(places, text_of(before->all.at[i], "case"), json_integer((long)i));
    }
    for (size_t s = 0; s < after->studies.count; s++) {
        const study *of = &after->studies.at[s];
        selection ordered = group_by(of, of->all, axes_with_role(of, 0)).at[0];
        for (size_t i = 0; i < ordered.count; i++) {
            long place = json_get_integer(places, text_of(ordered.at[i], "case"), -1);
            if (place >= 0) {
                add_match(into, of, before->all.at[place], ordered.at[i]);
            }
        }
    }
    json_decref(places);
}

// A case has one id on every machine, so a folder that joins machines has no one time for it.
static bool check_one_machine(const results *stored, failure *error) {
    const axis *machines = &stored->axes.at[AXIS_MACHINE];
    json_t *seen = json_object();
    for (size_t i = 0; i < stored->all.count; i++) {
        json_object_set_new(seen, text_of(stored->all.at[i], "case"), json_true());
    }
    bool distinct = json_object_size(seen) == stored->all.count;
    json_decref(seen);
    return distinct ||
           refuse(error, "%s holds the same cases from %zu machines; compare one at a time",
                  stored->folders.at[0], machines->levels.count - 1);
}

typedef struct {
    size_t verdicts[CHANGE_UNCLEAR + 1], broken, rebuilt;
    double log_sum;
} tally;

static void add_times(table *rows, const comparison *from, match one, tally *counts) {
    static const char *const words[] = {[CHANGE_NONE] = "",
                                        [CHANGE_SLOWER] = "SLOWER",
                                        [CHANGE_FASTER] = "faster",
                                        [CHANGE_UNCLEAR] = "too noisy to tell"};
    quiet_pair times = quiet_pair_of(from->memory, one.before, one.after);
    estimate ratio = estimate_bare(NAN);
    const char *outcome = one.obstacle;
    if (!one.obstacle) {
        ratio = change_ratio(times.before, times.after, from->compared);
        change_verdict verdict = change_judge_beside(ratio, times.machine, from->rule);
        bool excused = verdict != change_judge(ratio, from->rule);
        outcome = excused ? "the machine's speed changed" : words[verdict];
        counts->verdicts[verdict]++;
        counts->log_sum += log(ratio.value);
        counts->rebuilt +=
            strcmp(text_of(one.before, "binary_hash"), text_of(one.after, "binary_hash")) != 0;
    }
    table_number(rows, "Old when quiet", UNIT_SECONDS, quiet_time_of_case(times.before));
    table_number(rows, "New when quiet", UNIT_SECONDS, quiet_time_of_case(times.after));
    table_estimate(rows, "New / old", UNIT_RATIO, ratio);
    table_text(rows, "Verdict", outcome);
}

static table *tabulate(const comparison *from, tally *counts) {
    table *rows = table_new(from->memory, "comparison", "Comparison", NULL);
    for (size_t i = 0; i < from->matches.count; i++) {
        match one = from->matches.at[i];
        axis_set shown = axes_union(one.of, one.of->varying, one.of->method);
        shown = one.after->baseline ? axes_plus(one.of, shown, AXIS_BUILD) : shown;
        table_row(rows);
        table_text(rows, "Study", one.of->name);
        table_text(rows, "Case", label_of(one.of, selection_of(one.of, one.after), shown));
        add_times(rows, from, one, counts);
        counts->broken += one.broke;
    }
    return rows;
}

static void print_summary(const comparison *from, tally counts, const results *sides) {
    pool *memory = from->memory;
    size_t compared = from->compared;
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < sides[side].notices.count; i++) {
            fprintf(stderr, "%s\n", plain_text(memory, sides[side].notices.at[i]));
        }
        size_t alone = sides[side].all.count - from->matches.count;
        if (alone) {
            fprintf(stderr, "Only in %s: %s.\n", side ? "NEW" : "OLD",
                    counted(memory, (double)alone, "case"));
        }
    }
    for (size_t i = 0; i < from->notices.count; i++) {
        fprintf(stderr, "%s\n", plain_text(memory, from->notices.at[i]));
    }
    if (counts.verdicts[CHANGE_UNCLEAR]) {
        fprintf(stderr, "Too noisy to rule out a slowdown of 20%%: %s. Raise `repeats`.\n",
                counted(memory, (double)counts.verdicts[CHANGE_UNCLEAR], "case"));
    }
    if (compared) {
        fprintf(stderr,
                "Compared %s, %zu with changed binaries: %zu slower, %zu faster. The geometric "
                "mean of new / old is %.3f.\n",
                counted(memory, (double)compared, "case"), counts.rebuilt,
                counts.verdicts[CHANGE_SLOWER], counts.verdicts[CHANGE_FASTER],
                exp(counts.log_sum / (double)compared));
    }
}

typedef void table_writer(FILE *, const table *);

static bool compare_results(results *sides, change_rule rule, table_writer *write, failure *error) {
    if (!check_one_machine(&sides[0], error) || !check_one_machine(&sides[1], error)) {
        return false;
    }
    comparison made = {.memory = &sides[1].memory, .rule = rule};
    match_cases(&made, &sides[0], &sides[1]);
    if (!made.matches.count) {
        return refuse(error, "%s and %s share no case; a case is its study's name and its settings",
                      sides[0].folders.at[0], sides[1].folders.at[0]);
    }
    tally counts = {0};
    write(stdout, tabulate(&made, &counts));
    fflush(stdout);
    print_summary(&made, counts, sides);
    if (counts.verdicts[CHANGE_SLOWER] || counts.broken) {
        return fail(error, "%s got slower, and %zu stopped working",
                    counted(made.memory, (double)counts.verdicts[CHANGE_SLOWER], "case"),
                    counts.broken);
    }
    return made.compared > 0 || refuse(error, "no case has a comparable time in both folders");
}

static bool read_percent(const char *name, const char *text, double *fraction, failure *error) {
    double percent = 0;
    if (!text) {
        return true;
    }
    if (!text_to_number(text, &percent) || percent < 0) {
        return refuse(error, "%s: '%s' is not a percentage such as 5", name, text);
    }
    *fraction = percent / 100;
    return true;
}

static table_writer *writer_named(const char *format, failure *error) {
    static const char *const names[] = {"text", "csv", "markdown", "latex"};
    static table_writer *const writers[] = {table_write_terminal, table_write_csv,
                                            table_write_markdown, table_write_latex};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(names[i], format) == 0) {
            return writers[i];
        }
    }
    refuse(error, "--format: '%s' is not text, csv, markdown or latex", format);
    return NULL;
}

static bool compare_folders(const string_list *folders, change_rule rule, const char *format,
                            failure *error) {
    if (folders->count != 2) {
        return refuse(error, "compare needs two folders of results; see dembench compare --help");
    }
    table_writer *write = writer_named(format, error);
    results sides[2] = {{.with_passes = true}, {.with_passes = true}};
    bool ok = write && results_read(&sides[0], string_list_view(folders), 1, error) &&
              results_read(&sides[1], string_list_view(folders) + 1, 1, error) &&
              compare_results(sides, rule, write, error);
    results_free(&sides[0]);
    results_free(&sides[1]);
    return ok;
}

bool command_compare(int argc, char **argv, failure *error) {
    const char *threshold = NULL;
    const char *drift = NULL;
    const char *format = "text";
    const flag flags[] = {{"--threshold", .value = &threshold},
                          {"--drift", .value = &drift},
                          {"--format", .value = &format},
                          {0}};
    string_list folders = {0};
    change_rule rule = usual_change_rule;
    bool ok = flags_parse_many(argc, argv, flags, &folders, error) &&
              read_percent("--threshold", threshold, &rule.threshold, error) &&
              read_percent("--drift", drift, &rule.drift, error);
    if (ok) {
        ok = compare_folders(&folders, rule, format, error);
    }
    string_list_free(&folders);
    return ok;
}
