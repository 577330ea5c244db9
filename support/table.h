// Tables of numbers as people and spreadsheets save them: cells apart by commas, semicolons, tabs,
// bars or spaces, perhaps quoted, perhaps with decimal commas.
#pragma once

#include "support/error.h"

// Start with the path and the text, which is cut up in place, and the rest zero.
typedef struct {
    const char *path;
    char *rest;
    int line;       // the number of the last line that was taken
    char separator; // a space stands for any run of blanks
    char **cells;   // of the last line that was split; they last until the next
    int cell_count, cell_capacity;
    bool open_quote; // that line ends within quotes
    char *copy;
    int point_line, comma_line; // where each decimal mark was first seen
    bool mark_is_decimal;       // some number's mark cannot stand for thousands
    bool has_unmarked;          // some number has no mark
    char first_marked[16];      // the number on that line, if its mark could stand for thousands
} table_reader;

// The next line that holds more than blanks and separators, or NULL.
char *table_next_line(table_reader *t);

// Sets the separator to the one that this line seems to use.
void table_choose_separator(table_reader *t, const char *line);

// Into trimmed cells without their quotes. Empty cells at the end are left out.
void table_split(table_reader *t, const char *line);

// The same for the line that was fetched last, and for those that a quoted cell goes on into.
void table_split_row(table_reader *t, const char *line);

// Whether a line among rows of `width` cells is a remark, or the fence round a table that was
// copied from Markdown. A row that begins with a spreadsheet's error, such as #DIV/0! or ####, is
// neither. May split the line.
bool table_is_comment(table_reader *t, const char *line, int width);

// Refuses a cell that is no number, and a file that uses both decimal marks.
bool table_read_number(table_reader *t, int cell, const char *column, double *value,
                       failure *error);

// The same without a table, for either decimal mark.
bool table_to_number(const char *cell, double *value);

// After the last number: refuses a file whose marks may all stand for thousands, as in 9,000.
bool table_check_thousands(table_reader *t, failure *error);

// Refuses with "PATH:LINE: message". Returns false.
bool table_refuse(const table_reader *t, failure *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Frees all but the text.
void table_release(table_reader *t);
