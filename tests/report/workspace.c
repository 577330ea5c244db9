#include "tests/report/workspace.h"

#include "harness/report/report.h"
#include "support/files.h"
#include "support/scratch.h"
#include "support/string_list.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int workspace_enter(void **state) {
    failure error = {0};
    *state = scratch_make(&error);
    return *state ? chdir(*state) : -1;
}

int workspace_leave(void **state) {
    int status = chdir("/");
    scratch_remove(*state);
    return status;
}

int run_dembench(const char *first, ...) {
    string_list words = {0};
    va_list arguments;
    va_start(arguments, first);
    bool reporting = strcmp(first, "report") == 0;
    for (const char *word = first; word; word = va_arg(arguments, const char *)) {
        string_list_add(&words, "%s", word);
    }
    va_end(arguments);

    fflush(NULL);
    int saved[] = {dup(STDOUT_FILENO), dup(STDERR_FILENO)};
    int printed = open("printed", O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    dup2(printed, STDOUT_FILENO);
    dup2(printed, STDERR_FILENO);
    failure error = {0};
    bool ok = (reporting ? command_report : command_compare)(words.count, words.items, &error);
    puts(error.message);
    fflush(NULL);
    dup2(saved[0], STDOUT_FILENO);
    dup2(saved[1], STDERR_FILENO);
    close(saved[0]);
    close(saved[1]);
    close(printed);
    string_list_free(&words);
    return ok ? 0 : (int)error.kind;
}

int report_undrawn(const char *folder, const char *other_folder) {
    const char *current = getenv("PATH");
    char *path = formatted("%s", current ? current : "");
    setenv("PATH", "/nonexistent", 1);
    int status = run_dembench("report", "--out", "out", folder, other_folder, NULL);
    setenv("PATH", path, 1);
    free(path);
    return status;
}

static char *contents(const char *path) {
    failure error = {0};
    char *text = file_read(path, NULL, &error);
    assert_string_equal(error.message, "");
    return allocated(text);
}

bool file_has(const char *path, const char *text) {
    char *all = contents(path);
    bool found = strstr(all, text) != NULL;
    free(all);
    return found;
}

bool print_file(const char *path) {
    char *all = contents(path);
    fprintf(stderr, "%s holds:\n%.6000s\n", path, all);
    free(all);
    return false;
}

// The start of the next cell of a line, or NULL.
static const char *next_cell(const char *cell) {
    for (bool quoted = false; *cell && *cell != '\n'; cell++) {
        quoted ^= *cell == '"';
        if (*cell == ',' && !quoted) {
            return cell + 1;
        }
    }
    return NULL;
}

static const char *cell_under(const char *titles, const char *line, const char *column) {
    size_t length = strlen(column);
    for (; titles && line; titles = next_cell(titles), line = next_cell(line)) {
        const char *title = titles + (*titles == '"');
        if (strncmp(title, column, length) == 0 && strchr(",\"\n", title[length])) {
            return line;
        }
    }
    return NULL;
}

double csv_number(const char *path, const char *column, ...) {
    char *all = contents(path);
    char *rest = all;
    const char *titles = strsep(&rest, "\n");
    const char *cell = NULL;
    for (const char *line = strsep(&rest, "\n"); line && !cell; line = strsep(&rest, "\n")) {
        va_list pieces;
        va_start(pieces, column);
        const char *piece = va_arg(pieces, const char *);
        while (piece && strstr(line, piece)) {
            piece = va_arg(pieces, const char *);
        }
        va_end(pieces);
        cell = piece ? NULL : cell_under(titles, line, column);
    }
    double number = cell && *cell && *cell != ',' ? strtod(cell, NULL) : NAN;
    bool found = cell != NULL;
    free(all);
    assert_true(found || print_file(path));
    return number;
}

void check_near(double value, double expected, double tolerance, const char *file, int line) {
    if (!(fabs(value - expected) <= tolerance)) {
        print_error("%.9g is not within %g of %.9g\n", value, tolerance, expected);
        _fail(file, line);
    }
}
