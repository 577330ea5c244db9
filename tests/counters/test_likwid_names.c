// The table of likwid's names against the group files of the likwid that is installed.
#include "harness/counters/likwid_names.h"
#include "support/counter_names.h"
#include "support/files.h"
#include "support/process.h"
#include "tests/counters/checks.h"

#include <glob.h>

static glob_t cpus; // a folder of groups for each
static char release[16];

static char *read_group(const char *cpu, const char *group) {
    char *path = formatted("%s/%s.txt", cpu, group);
    failure absent;
    char *text = file_read(path, NULL, &absent);
    free(path);
    return text;
}

// A line is "COUNTER EVENT" or "METRIC FORMULA", and a formula is one word.
static bool line_defines(const char *line, const char *row) {
    char word[64];
    if (sscanf(line, "%*s %63s", word) == 1 && strcmp(word, row) == 0) {
        return true;
    }
    size_t length = strlen(row);
    return strncmp(line, row, length) == 0 && line[length] == ' ' &&
           sscanf(line + length, "%*s %63s", word) != 1;
}

static bool has_row(const char *cpu, likwid_row wanted) {
    char *text = read_group(cpu, wanted.group);
    bool found = false;
    for (char *rest = text; rest && !found && strncmp(rest, "LONG", 4) != 0;) {
        found = line_defines(strsep(&rest, "\n"), wanted.row);
    }
    free(text);
    return found;
}

static bool has_name(const char *cpu, const likwid_name *name) {
    return has_row(cpu, name->parts[0]) && (!name->parts[1].group || has_row(cpu, name->parts[1]));
}

static void each_name_of_this_release_is_in_its_files(void **state) {
    (void)state;
    int checked = 0;
    for (const likwid_name *name = likwid_names; name->portable; name++) {
        if (strncmp(release, name->release, strlen(name->release)) != 0) {
            continue;
        }
        bool found = false;
        for (size_t cpu = 0; cpu < cpus.gl_pathc; cpu++) {
            found = found || has_name(cpus.gl_pathv[cpu], name);
        }
        if (!found) {
            fail_msg("likwid %s has no row '%s'", release, name->parts[0].row);
        }
        checked++;
    }
    if (checked == 0) {
        skip();
    }
}

static void expect_a_name(const char *cpu, const char *portable) {
    const char *offered = NULL;
    for (const likwid_name *name = likwid_names; name->portable; name++) {
        if (strcmp(name->portable, portable) != 0) {
            continue;
        }
        if (has_name(cpu, name)) {
            return;
        }
        char *text = read_group(cpu, name->parts[0].group);
        offered = text ? name->parts[0].group : offered;
        free(text);
    }
    if (offered) {
        fail_msg("%s/%s.txt has no known row for %s", cpu, offered, portable);
    }
}

static void a_current_cpu_with_the_group_has_a_known_row(void **state) {
    (void)state;
    const char *current[] = {"/haswell", "/broadwell", "/skylake",     "/CLX",
                             "/ICL",     "/ICX",       "/SPR",         "/zen",
                             "/arm8",    "/arm64fx",   "/nvidia_grace"};
    int checked = 0;
    for (size_t cpu = 0; cpu < cpus.gl_pathc; cpu++) {
        const char *folder = cpus.gl_pathv[cpu];
        for (size_t i = 0; i < sizeof current / sizeof *current; i++) {
            if (strncmp(strrchr(folder, '/'), current[i], strlen(current[i])) != 0) {
                continue;
            }
            for (const char *const *portable = portable_counters; *portable; portable++) {
                expect_a_name(folder, *portable);
            }
            checked++;
        }
    }
    assert_true(checked > 0);
}

// Its groups are beside the folder of its programs.
static bool find_likwid(void) {
    process_result result;
    failure why;
    const char *words[] = {"/bin/sh", "-c", "command -v likwid-perfctr && likwid-perfctr --version",
                           NULL};
    char program[1024];
    bool found =
        process_run(&(process_request){.arguments = words, .seconds = 60}, &result, &why) &&
        sscanf(result.output, "%1023[^\n] likwid-perfctr -- Version %15s", program, release) == 2;
    process_result_free(&result);
    if (!found) {
        return false;
    }
    char *programs = folder_of(program);
    char *pattern = formatted("%s/../share/likwid/perfgroups/*", programs);
    found = glob(pattern, 0, NULL, &cpus) == 0;
    free(pattern);
    free(programs);
    return found;
}

int main(void) {
    if (!find_likwid()) {
        puts("Skipped: it needs likwid and its group files");
        return 77;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_name_of_this_release_is_in_its_files),
        cmocka_unit_test(a_current_cpu_with_the_group_has_a_known_row),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
