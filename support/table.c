#include "support/table.h"

#include "support/files.h"
#include "support/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Spreadsheets pad with no-break spaces, and word processors type a minus sign for a hyphen.
static void simplify(char *line) {
    char *to = line;
    for (const char *from = line; *from; to++) {
        if (strncmp(from, "\xC2\xA0", 2) == 0) {
            *to = ' ';
            from += 2;
        } else if (strncmp(from, "\xE2\x88\x92", 3) == 0) {
            *to = '-';
            from += 3;
        } else {
            *to = *from++;
        }
    }
    *to = '\0';
}

static char *take_line(table_reader *t) {
    char *line = t->rest;
    char *end = line + strcspn(line, "\r\n");
    t->rest = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
    *end = '\0';
    t->line++;
    simplify(line);
    return line;
}

char *table_next_line(table_reader *t) {
    while (*t->rest) {
        char *line = take_line(t);
        if (line[strspn(line, " \t,;|\"\x1A")]) {
            return line + strspn(line, " ");
        }
    }
    return NULL;
}

void table_choose_separator(table_reader *t, const char *line) {
    const char *candidate = ";\t|,";
    while (*candidate && !strchr(line, *candidate)) {
        candidate++;
    }
    t->separator = (char)(*candidate ? *candidate : ' ');
}

static void add_cell(table_reader *t, char *begin, char *end) {
    while (end > begin && strchr(" \t\"'", end[-1])) {
        end--;
    }
    *end = '\0';
    if (t->cell_count == t->cell_capacity) {
        t->cell_capacity = 2 * t->cell_capacity + 16;
        t->cells = (char **)allocated(
            realloc((void *)t->cells, (size_t)t->cell_capacity * sizeof *t->cells));
    }
    t->cells[t->cell_count++] = begin + strspn(begin, " \t\"'");
}

// A quote within a bare cell, as in 3" pipe, is only a character.
static char *end_of_cell(table_reader *t, char *at, const char *separators) {
    bool quoted = at[strspn(at, " ")] == '"';
    for (t->open_quote = false; *at && (t->open_quote || !strchr(separators, *at)); at++) {
        t->open_quote ^= quoted && *at == '"';
    }
    return at;
}

void table_split(table_reader *t, const char *line) {
    free(t->copy);
    char *at = t->copy = allocated(strdup(line));
    bool blanks = t->separator == ' ';
    const char separators[] = {t->separator, blanks ? '\t' : '\0', '\0'};
    t->cell_count = 0;
    for (bool more = true; more;) {
        at += blanks ? strspn(at, separators) : 0;
        char *end = end_of_cell(t, at, separators);
        more = *end != '\0';
        add_cell(t, at, end);
        at = end + more;
    }
    while (t->cell_count > 0 && !*t->cells[t->cell_count - 1]) {
        t->cell_count--;
    }
}

void table_split_row(table_reader *t, const char *line) {
    enum { MOST_LINES = 20 };
    char *row = NULL;
    table_split(t, line);
    for (int lines = 1; t->open_quote && *t->rest && lines < MOST_LINES; lines++) {
        char *longer = formatted("%s %s", row ? row : line, take_line(t));
        free(row);
        row = longer;
        table_split(t, row);
    }
    free(row);
}

bool table_is_comment(table_reader *t, const char *line, int width) {
    if (line[0] != '#') {
        return strncmp(line, "```", 3) == 0;
    }
    table_split(t, line);
    const char *first = t->cells[0];
    bool is_error =
        !first[strspn(first, "#")] ? first[1] == '#' : first[1] >= 'A' && first[1] <= 'Z';
    return !(is_error && t->cell_count == width && strspn(t->cells[1], "0123456789+-.,") > 0);
}

bool table_to_number(const char *cell, double *value) {
    if (!strchr(cell, ',')) {
        return text_to_number(cell, value);
    }
    char *pointed = formatted("%s", cell);
    pointed[strcspn(pointed, ",")] = '.';
    bool read = text_to_number(pointed, value);
    free(pointed);
    return read;
}

// One to three digits that do not begin with 0, a mark, and three digits.
static bool could_be_thousands(const char *text) {
    static const char digits[] = "0123456789";
    text += *text == '-' || *text == '+';
    size_t before = strspn(text, digits);
    return before >= 1 && before <= 3 && *text != '0' && strlen(text) == before + 4 &&
           strspn(text + before + 1, digits) == 3;
}

static void note_mark(table_reader *t, const char *text) {
    if (!strpbrk(text, ".,")) {
        t->has_unmarked = true;
    } else if (!could_be_thousands(text)) {
        t->mark_is_decimal = true;
    } else if (!t->first_marked[0]) {
        snprintf(t->first_marked, sizeof t->first_marked, "%s", text);
    }
}

// Where every number has three decimals, that is a format. Only a spreadsheet groups by points,
// and it then puts semicolons or tabs between the cells.
bool table_check_thousands(table_reader *t, failure *error) {
    bool may_group = t->comma_line
                         ? t->has_unmarked || t->separator == ','
                         : t->has_unmarked && (t->separator == ';' || t->separator == '\t');
    if (!may_group || t->mark_is_decimal || !t->first_marked[0]) {
        return true;
    }
    t->line = t->comma_line ? t->comma_line : t->point_line;
    return table_refuse(t, error,
                        "'%s' is ambiguous: its mark may be a decimal mark or a thousands "
                        "separator, and no other number tells. Save the file without thousands "
                        "separators, or with four decimals",
                        t->first_marked);
}

bool table_read_number(table_reader *t, int cell, const char *column, double *value,
                       failure *error) {
    const char *text = cell < t->cell_count ? t->cells[cell] : NULL;
    if (!text || !*text) {
        return table_refuse(t, error, "%s: the value is missing", column);
    }
    const char *comma = strchr(text, ',');
    t->point_line = !t->point_line && strchr(text, '.') ? t->line : t->point_line;
    t->comma_line = !t->comma_line && comma ? t->line : t->comma_line;
    if (t->point_line && t->comma_line) {
        return table_refuse(t, error,
                            "%s: '%.40s' is ambiguous, as line %d has a point in a number and line "
                            "%d a comma. Use one decimal mark, and none for thousands",
                            column, text, t->point_line, t->comma_line);
    }
    note_mark(t, text);
    bool grouped = strpbrk(text, ".,' ") && !text[strspn(text, "0123456789+-.,' ")];
    return table_to_number(text, value) ||
           table_refuse(t, error, "%s: expected a number, but found '%.40s'%s", column, text,
                        grouped ? "; write it without thousands separators" : "");
}

bool table_refuse(const table_reader *t, failure *error, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return refuse(error, "%s:%d: %s", t->path, t->line, text);
}

void table_release(table_reader *t) {
    free((void *)t->cells);
    free(t->copy);
}
