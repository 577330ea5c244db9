#include "drivers/program/timing.h"

#include "drivers/program/child.h"
#include "drivers/record.h"
#include "support/files.h"
#include "support/json.h"
#include "support/pattern.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>

// Starting a process takes about a millisecond, which is 1% of this.
#define SHORT_RUN 0.1

enum { PEAK_SLACK = 1 << 20 }; // bytes by which two of the kernel's counts of memory may differ

typedef struct {
    regex_t pattern;
    long matches;
    char *last; // what the first group held
} search;

static void search_line(const char *line, void *context) {
    search *s = context;
    regmatch_t groups[2];
    if (s && regexec(&s->pattern, line, 2, groups, 0) == 0 && groups[1].rm_so >= 0) {
        free(s->last);
        s->last =
            formatted("%.*s", (int)(groups[1].rm_eo - groups[1].rm_so), line + groups[1].rm_so);
        s->matches++;
    }
}

static bool read_time(const search *found, const char *pattern, const child_result *run,
                      double *seconds, failure *error) {
    if (!found->last) {
        return fail(error, "no line of the program's output matches '%s'; %s%s", pattern,
                    *run->ending ? "it ends with: " : "it printed nothing", run->ending);
    }
    return (text_to_number(found->last, seconds) && *seconds > 0) ||
           fail(error, "'%s' matches '%s' in the program's output, which is not a time above 0",
                pattern, found->last);
}

static bool time_by_pattern(const char *const *words, const char *pattern, child_result *run,
                            double *seconds, json_t *record, failure *error) {
    search found = {0};
    if (!pattern_compile(&found.pattern, pattern, error)) {
        return false;
    }
    bool timed = child_run(words, search_line, &found, run, error) &&
                 read_time(&found, pattern, run, seconds, error);
    if (timed && found.matches > 1) {
        record_warn(record, "Several lines of the program's output match `seconds`; the last "
                            "gave the time.");
    }
    if (timed && *seconds > 1.1 * run->seconds) { // it may have rounded up
        record_warn(record, "The program printed a longer time than it ran for. `seconds` must "
                            "match wall time, in seconds.");
    }
    regfree(&found.pattern);
    free(found.last);
    return timed;
}

static bool time_whole_process(const char *const *words, child_result *run, double *seconds,
                               json_t *record, failure *error) {
    if (!child_run(words, search_line, NULL, run, error)) {
        return false;
    }
    *seconds = run->seconds;
    if (*seconds < SHORT_RUN) {
        record_warn(record, "The program ran for under %g s, so its start counts in the time.",
                    SHORT_RUN);
    }
    return true;
}

bool time_program(const char *const *words, const char *pattern, long steps, json_t *record,
                  failure *error) {
    child_result run;
    double seconds = 0;
    if (pattern ? !time_by_pattern(words, pattern, &run, &seconds, record, error)
                : !time_whole_process(words, &run, &seconds, record, error)) {
        return false;
    }
    json_object_set_new(record, "samples", json_pack("[o]", json_finite(seconds / (double)steps)));
    json_object_set_new(record, "process_seconds", json_finite(run.seconds));
    // The kernel counts a child's peak from that of the process which started it.
    json_t *own_peak = peak_memory_bytes();
    if (run.peak_bytes > json_integer_value(own_peak) + PEAK_SLACK) {
        json_object_set_new(record, "peak_memory_bytes", json_integer(run.peak_bytes));
    }
    json_decref(own_peak);
    return true;
}
